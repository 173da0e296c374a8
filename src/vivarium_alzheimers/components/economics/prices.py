"""What the outputs say about money."""

from vivarium_alzheimers.runtime.settings import Setting, Text
from vivarium_alzheimers.runtime.world import World

SOURCE_CURRENCY, SOURCE_COUNTRY = "GBP", "United Kingdom"
CURRENCY_SETTINGS: dict[str, Setting] = {
    "currency": Text(SOURCE_CURRENCY, "The label of all money. It converts nothing")
}


def state_prices(world: World, measure: str, what: str, year: int, are_shipped: bool) -> None:
    """Record a measure's currency and price year, and say so if its prices are borrowed."""
    currency = world.settings["currency"]
    world.facts.setdefault("money", {})[measure] = {"currency": currency, "price_year": year}
    if are_shipped and currency != SOURCE_CURRENCY:
        world.assumptions.append(
            f"{what} are labelled {currency}, but are the shipped UK prices in {SOURCE_CURRENCY}, "
            "unconverted. Set your own."
        )
    elif are_shipped and world.location != SOURCE_COUNTRY:
        world.assumptions.append(
            f"{what} use UK prices ({SOURCE_CURRENCY}, {year}), not those of {world.location}."
        )
