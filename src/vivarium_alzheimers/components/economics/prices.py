"""What the outputs say about money."""

from vivarium_alzheimers.equations.money import UK
from vivarium_alzheimers.runtime.money import CARE, FISCAL, Unit
from vivarium_alzheimers.runtime.settings import Number
from vivarium_alzheimers.runtime.world import World

CONVERSION = Number(
    1.0,
    "Converts by hand instead: it multiplies the paper's pounds, and your own amounts too. Set the "
    "currency and price year to match",
    above=0,
)


def state_prices(world: World, measure: str, what: str, year: int, are_shipped: bool) -> None:
    """Record a measure's currency and price year, and say so if its prices are borrowed."""
    unit = Unit(world.money.currency, year)
    world.facts.setdefault("money", {})[measure] = {"currency": unit.currency, "price_year": year}
    if "economy" not in world.facts:
        world.facts["economy"] = world.money.described()
    if measure not in (CARE, FISCAL):
        return
    prices = world.money.prices(measure)
    published = prices.published
    if not world.is_users_own(f"{measure}.price_year") and year != published.price_year:
        world.idle_parameters.add(f"{measure}.price_year")
    if not are_shipped:
        return
    borrowed = f"{what} use UK prices ({published.currency}, {published.price_year})"
    if prices.is_scaled_abroad:
        text = f"{what} are borrowed from the UK, and scaled by income."
        world.note(text, "borrowed", "usual", "cost")
    elif world.money.is_national and not prices.is_by_hand:
        return
    elif prices.conversion != 1:
        world.note(f"{borrowed}, multiplied by {prices.conversion:g}.", "borrowed", "usual", "cost")
    elif unit != published and prices.is_by_hand:
        world.note(
            f"{borrowed}, unconverted, though they are labelled {unit.currency}, "
            f"{unit.price_year}. Set {measure}.conversion, or give your own.",
            "warning",
            "major",
            "cost",
        )
    elif world.location != UK:
        world.note(f"{borrowed}, not those of {world.location}.", "borrowed", "major", "cost")
