"""Death from dementia, from a table of rates (Hyle 2022)."""

from vivarium_alzheimers.components.disease.borrowed import note_borrowed_table
from vivarium_alzheimers.components.disease.dementia_deaths import DementiaDeaths
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.runtime.groups import Group
from vivarium_alzheimers.runtime.settings import Number, Parameter, Table

HYLE_RATES = "hyle.dementia_mortality"


class DementiaMortality(DementiaDeaths):
    """Rates by year, sex and age, times a weight for each severity."""

    SETTINGS = {
        "dementia_mortality.rates": Table(HYLE_RATES, "Deaths per person-year, at a weight of 1"),
        "dementia_mortality.scale": Number(
            1.0, "Multiplies the rates. Hyle's survival after diagnosis needs 10", minimum=0
        ),
        "dementia_mortality.weight.*": Parameter(minimum=0),
    }
    requires = ("model of severity",)

    def link(self) -> None:
        super().link()
        world, settings = self.world, self.settings.under("dementia_mortality")
        rates = world.inputs.by_year_and_cell(settings["rates"], world.timeline.years)
        self._rates = settings["scale"] * rates
        self._weights = self.settings.by_severity("dementia_mortality.weight")
        note_borrowed_table(world, "Dementia mortality", settings["rates"])
        if settings["rates"] == HYLE_RATES:
            world.note(
                f"Dementia mortality is {settings['scale']:g} times the rates that Hyle 2022 "
                "prints (dementia_mortality.scale). The paper's survival after diagnosis needs "
                "about 10, an inference that it does not state.",
                "assumed",
                "major",
            )

    def rate_in_dementia(self, group: Group) -> Floats:
        rates = self._rates[self.world.year_index].take(group.cell)
        return rates * self._weights.take(group["severity"])
