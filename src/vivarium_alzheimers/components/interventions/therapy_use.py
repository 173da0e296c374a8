"""What an early therapy takes, and its harm: infusions, MRI scans and ARIA.

ARIA is swelling or bleeding in the brain. Each start brings its expected share of a case.
"""

from dataclasses import replace

from vivarium_alzheimers.components.interventions.apoe import APOE
from vivarium_alzheimers.components.interventions.programme import Programme, price_setting
from vivarium_alzheimers.components.interventions.regimen import Regimen
from vivarium_alzheimers.components.observers.interventions import Item
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.settings import Setting
from vivarium_alzheimers.vocabulary import NO_AD

START = Item("early_therapy_start", "treatment_starts", "early_therapy.start_cost")
YEAR = Item("early_therapy_year", "treatment_time", "early_therapy.annual_cost")
INFUSION = Item("infusion", "infusions", "early_therapy.infusion_cost", us_price="infusion")
MRI = Item("mri_scan", "mri_scans", "early_therapy.mri_cost", us_price="mri_scan")
ARIA_CARE = Item(
    "symptomatic_aria", "symptomatic_aria", "early_therapy.aria.cost", us_price="symptomatic_aria"
)
PRICE_SETTINGS: dict[str, Setting] = {
    START.price_setting: price_setting("starting therapy, beyond what has its own price"),
    YEAR.price_setting: price_setting("a year of therapy, beyond what has its own price"),
    INFUSION.price_setting: price_setting("giving an infusion, without the drug"),
    MRI.price_setting: price_setting("an MRI scan"),
    ARIA_CARE.price_setting: price_setting("care for a case of ARIA with symptoms, without scans"),
}
_WEEKS_A_YEAR = 52


def therapy_items(regimen: Regimen) -> dict[Item, Item]:
    """Each item that the regimen uses, as it is priced. A drug's start is itemised in full."""
    is_used = {
        INFUSION: regimen["infusions_per_year"],
        MRI: regimen["mri_scans"] or (regimen.has_aria and regimen["aria.mri_scans"]),
        ARIA_CARE: regimen.by_genotype("aria.symptomatic_risk").any(),
    }
    return {
        START: replace(START, usual_price=0.0) if regimen.drug else START,
        YEAR: replace(YEAR, us_price=regimen.drug or ""),
        **{item: item for item, amount in is_used.items() if amount},
    }


class TherapyUse:
    """People without amyloid who are treated by mistake use what the patients beside them do.

    They have no ARIA. `needless` is how many of them there are for each patient, if any.
    """

    def __init__(self, therapy: Programme, regimen: Regimen) -> None:
        self._therapy, self._regimen, self._items = therapy, regimen, therapy_items(regimen)
        if regimen.has_aria:
            self._cases = therapy.world.results.tally("aria_cases", ["severity"])
            self._health = therapy.world.ledger.qalys(therapy, "aria")

    def start(self, group: Group, needless: Floats | None) -> None:
        regimen, count = self._regimen, self._count
        for people, labels in _patients_and_others(needless):
            count(START, group, people, **labels)
            count(MRI, group, people * regimen["mri_scans"], **labels)
        if not regimen.has_aria:
            return
        cases = regimen.by_genotype("aria.risk").take(group[APOE])
        felt = regimen.by_genotype("aria.symptomatic_risk").take(group[APOE])
        self._cases.add(group, cases, sub_entity="aria")
        count(MRI, group, cases * regimen["aria.mri_scans"])
        count(ARIA_CARE, group, felt)
        loss = (
            felt * regimen["aria.disutility"] + (cases - felt) * regimen["aria.silent_disutility"]
        )
        self._health.once(group, -loss * regimen["aria.weeks"] / _WEEKS_A_YEAR)

    def carry_on(self, spell: Spell, years: Floats, needless: Floats | None) -> None:
        """Through the spell's first `years`."""
        count = self._therapy.observer.count_years
        for people, labels in _patients_and_others(needless):
            count(self._items[YEAR], spell, years, people, **labels)
            if INFUSION in self._items:
                each = self._regimen["infusions_per_year"]
                count(INFUSION, spell, years, people * each, **labels)

    def _count(self, item: Item, group: Group, amounts: Floats | float, **labels: str) -> None:
        if item in self._items:
            self._therapy.observer.count(self._items[item], group, amounts, **labels)


def _patients_and_others(needless: Floats | None) -> list[tuple[Floats | float, dict[str, str]]]:
    return [(1.0, {})] if needless is None else [(1.0, {}), (needless, NO_AD)]
