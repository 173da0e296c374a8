"""What an early therapy takes, and its harm: doses, infusions, MRI scans and side effects.

ARIA is swelling or bleeding in the brain. Each person brings their expected share of a case.
"""

from dataclasses import replace

import numpy as np

from vivarium_alzheimers.components.interventions.apoe import APOE
from vivarium_alzheimers.components.interventions.dosing import WEEKS_A_YEAR, Phase, SideEffect
from vivarium_alzheimers.components.interventions.programme import Programme, price_setting
from vivarium_alzheimers.components.interventions.regimen import Regimen
from vivarium_alzheimers.components.observers.interventions import Item
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.runtime.groups import Group, Spell
from vivarium_alzheimers.runtime.settings import Setting
from vivarium_alzheimers.runtime.timeline import INSTANT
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


def therapy_items(regimen: Regimen) -> dict[Item, Item]:
    """Each item that the regimen uses, as it is priced. A drug's start is itemised in full."""
    phases = regimen.dosing.phases
    has_scans = any(phase.mri_scans or phase.mri_scans_per_year for phase in phases)
    is_used = {
        INFUSION: any(phase.infusions_per_year for phase in phases),
        MRI: has_scans
        or regimen["baseline_mri_scans"]
        or regimen["mri_scans"]
        or (regimen.has_aria and regimen["aria.mri_scans"]),
        ARIA_CARE: regimen.by_genotype("aria.symptomatic_risk").any(),
        **{_care_for(effect): True for effect in regimen.side_effects},
    }
    listed = regimen.drug if regimen.drug and regimen.is_shipped else ""
    return {
        START: replace(START, usual_price=0.0) if regimen.drug else START,
        YEAR: replace(
            YEAR,
            us_price=listed,
            price_setting=regimen.dosing.price_setting,
            has_price_shares=any(phase.price_share != 1 for phase in phases),
        ),
        **{item: item for item, amount in is_used.items() if amount},
    }


def _care_for(effect: SideEffect) -> Item:
    return Item(f"side_effect_{effect.name}", "side_effects", effect.price_setting, usual_price=0.0)


class TherapyUse:
    """People without amyloid who are treated by mistake use what the patients beside them do.

    They have no ARIA. `needless` is how many of them there are for each patient, if any.
    """

    def __init__(self, therapy: Programme, regimen: Regimen) -> None:
        self._therapy, self._regimen = therapy, regimen
        self.items = therapy_items(regimen)
        """Those that are counted here."""
        ledger = therapy.world.ledger
        self._harms = {
            effect: ledger.qalys(therapy, _care_for(effect).name) for effect in regimen.side_effects
        }
        if regimen.has_aria:
            self._cases = therapy.world.results.tally("aria_cases", ["severity"])
            self._health = ledger.qalys(therapy, "aria")

    def start(self, group: Group, needless: Floats | None) -> None:
        regimen, count = self._regimen, self._count
        for people, labels in _patients_and_others(needless):
            count(START, group, people, **labels)
            count(MRI, group, people * regimen.scans_at_start, **labels)
            for effect, health in self._harms.items():
                count(_care_for(effect), group, people * effect.risk, **labels)
                health.once(group, -people * effect.risk * effect.qalys_lost)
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
        self._health.once(group, -loss * regimen["aria.weeks"] / WEEKS_A_YEAR)

    def carry_on(self, spell: Spell, years: Floats, needless: Floats | None) -> None:
        """Through the spell's first `years`."""
        for people, labels in _patients_and_others(needless):
            for phase in self._regimen.dosing.phases:
                self._dose(phase, spell, years, people, labels)
            for effect, health in self._harms.items():
                if effect.cases_per_year:
                    cases = people * effect.cases_per_year
                    count = self._therapy.observer.count_years
                    count(_care_for(effect), spell, years, cases, 1.0, None, **labels)
                    health.running(spell, -cases * effect.qalys_lost, years)

    def _dose(
        self,
        phase: Phase,
        spell: Spell,
        years: Floats,
        people: Floats | float,
        labels: dict[str, str],
    ) -> None:
        started = np.where(years > 0, spell["therapy_start"] - spell.start, 0.0)
        until = np.clip(started + phase.end, 0, years)
        after = np.clip(started + phase.start, 0, years) if phase.start else None
        flows = (
            (YEAR, 1.0, phase.price_share),
            (INFUSION, phase.infusions_per_year, 1.0),
            (MRI, phase.mri_scans_per_year, 1.0),
        )
        for item, each, price_share in flows:
            if each and item in self.items:
                count = self._therapy.observer.count_years
                count(self.items[item], spell, until, people * each, price_share, after, **labels)
        if phase.start and phase.mri_scans:
            wait = started + phase.start
            due = np.flatnonzero((wait > -INSTANT) & (wait <= years - INSTANT))
            group = spell.where(due, spell.start[due] + wait[due])
            scans = np.broadcast_to(people * phase.mri_scans, len(spell))[due]
            self._count(MRI, group, scans, **labels)

    def _count(self, item: Item, group: Group, amounts: Floats | float, **labels: str) -> None:
        if item in self.items:
            self._therapy.observer.count(self.items[item], group, amounts, **labels)


def _patients_and_others(needless: Floats | None) -> list[tuple[Floats | float, dict[str, str]]]:
    return [(1.0, {})] if needless is None else [(1.0, {}), (needless, NO_AD)]
