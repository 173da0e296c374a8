"""What the outputs say about money."""

from vivarium_alzheimers.runtime.settings import Number, Setting, Text
from vivarium_alzheimers.runtime.world import World

SOURCE_CURRENCY, SOURCE_COUNTRY = "GBP", "United Kingdom"
CURRENCY_SETTINGS: dict[str, Setting] = {
    "currency": Text(SOURCE_CURRENCY, "The label of all money. It converts nothing")
}
CONVERSION = Number(
    1.0,
    "Multiplies the amounts, for inflation or an exchange rate; set the labels to match",
    above=0,
)


def state_prices(world: World, measure: str, what: str, year: int, are_shipped: bool) -> None:
    """Record a measure's currency and price year, and say so if its prices are borrowed."""
    currency = world.settings["currency"]
    world.facts.setdefault("money", {})[measure] = {"currency": currency, "price_year": year}
    if not are_shipped:
        return
    conversion = world.settings[f"{measure}.conversion"]
    source_year = int(world.inputs.parameters()[f"{measure}.price_year"])
    borrowed = f"{what} use UK prices ({SOURCE_CURRENCY}, {source_year})"
    if conversion != 1:
        world.assumptions.append(f"{borrowed}, multiplied by {conversion:g}.")
    elif (currency, year) != (SOURCE_CURRENCY, source_year):
        world.assumptions.append(
            f"{borrowed}, unconverted, though they are labelled {currency}, {year}. Set "
            f"{measure}.conversion, or give your own."
        )
    elif world.location != SOURCE_COUNTRY:
        world.assumptions.append(f"{borrowed}, not those of {world.location}.")
