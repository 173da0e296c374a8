"""A cohort that nobody joins."""

import numpy as np
from scipy import special

from vivarium_alzheimers.equations.arrays import Floats, Ints
from vivarium_alzheimers.equations.sampling import lognormal
from vivarium_alzheimers.errors import NoEffect, UserError
from vivarium_alzheimers.runtime.groups import Group, Spell, whole_years
from vivarium_alzheimers.runtime.part import POPULATION, Part
from vivarium_alzheimers.runtime.settings import Choice, Number, Table
from vivarium_alzheimers.runtime.timeline import INSTANT
from vivarium_alzheimers.vocabulary import AGE_COUNT, DEMENTIA, FEMALE, MALE, STAGES, SUSCEPTIBLE


class ClosedCohort(Part):
    """People of given ages and sexes, who all start a stage together."""

    SETTINGS = {
        "cohort.stage": Choice("mci", "The stage that everyone starts", STAGES),
        "cohort.dementia_prevalence": Table(None, "The proportion who start dementia instead"),
        "cohort.female_share": Number(0.5, "The share who are women", minimum=0, maximum=1),
        "cohort.age.distribution": Choice(
            "normal",
            "Of age at the start; `uniform` spans the limits",
            ("normal", "lognormal", "uniform"),
        ),
        "cohort.age.mean": Number(70.0, "Years", above=0, maximum=110),
        "cohort.age.sd": Number(0.0, "Years; 0 gives everyone the mean age", minimum=0),
        "cohort.age.shift": Number(0.0, "Years added to each drawn age"),
        "cohort.age.minimum": Number(0.0, "Younger ages are raised to this", minimum=0),
        "cohort.age.maximum": Number(110.0, "Older ages are lowered to this", minimum=0),
        "cohort.followed_to_age": Number(
            None, "The birthday on which people leave the run alive; else none does", above=0
        ),
        "cohort.people": Number(
            None, "Real people whom the cohort stands for; else one for each simulant", above=0
        ),
    }
    order = POPULATION
    provides = ("population",)

    @property
    def starts_with_dementia(self) -> bool:
        """Whether anybody can."""
        has_prevalence = bool(self.settings["cohort.dementia_prevalence"])
        return has_prevalence or self.settings["cohort.stage"] == STAGES[DEMENTIA]

    def link(self) -> None:
        world = self.world
        if self.settings["cohort.age.minimum"] > self.settings["cohort.age.maximum"]:
            raise UserError("cohort.age.minimum must not be above cohort.age.maximum.")
        if self.settings["cohort.age.distribution"] == "uniform":
            if not all(map(self.settings.is_given, ("cohort.age.minimum", "cohort.age.maximum"))):
                raise UserError("Uniform ages need cohort.age.minimum and cohort.age.maximum.")
            self.settings.refuse_idle(
                ["cohort.age.mean", "cohort.age.sd"], "on uniform ages, which span the limits"
            )
        has_onset = world.roster.has("model of onset")
        if self.settings["cohort.stage"] == STAGES[SUSCEPTIBLE] and not has_onset:
            world.note(
                "Without Incidence(), nobody who is susceptible gets AD.", "warning", "major"
            )
        people = self.settings["cohort.people"] or world.population_size
        world.model_scale = world.population_size / people
        world.facts |= {"is_cohort": True, "first_stage": self.settings["cohort.stage"]}
        world.check_memory()

    def populate(self) -> None:
        world, size = self.world, self.world.population_size
        generator = world.random("cohort").generator()
        # One draw from each equal slice of the distribution leaves little sampling error.
        slices = [(generator.permutation(size) + generator.random(size)) / size for _ in range(2)]
        sex = np.where(slices[0] < self.settings["cohort.female_share"], FEMALE, MALE)
        age = self._ages(slices[1].clip(1e-12, 1 - 1e-12))
        self._check_follow_up(age)
        world.add_simulants(sex, age, self._stages(sex, age, generator), world.now)

    def years_to_event(self, spell: Spell) -> Floats | None:
        last = self.settings["cohort.followed_to_age"]
        return None if last is None else spell["birth"] + last - spell.start

    def on_event(self, group: Group, stage: int) -> None:
        self.world.leave(group, stage)

    def _check_follow_up(self, ages: Floats) -> None:
        last, timeline = self.settings["cohort.followed_to_age"], self.world.timeline
        if last is not None and last <= ages.min():
            raise UserError(
                f"Everyone starts at or past cohort.followed_to_age, {last:g}. Raise it."
            )
        if last is not None and timeline.end - timeline.start < last - ages.min() - INSTANT:
            self.world.note(
                f"The run ends before everyone has reached {last:g}. A later time.end counts more.",
                "warning",
            )

    def _stages(self, sex: Ints, age: Floats, generator: np.random.Generator) -> Ints | int:
        stage = STAGES.index(self.settings["cohort.stage"])
        source = self.settings["cohort.dementia_prevalence"]
        if source is None:
            return stage
        if stage == DEMENTIA:
            raise NoEffect(
                "cohort.dementia_prevalence",
                " when cohort.stage is dementia. Choose an earlier stage.",
            )
        prevalence = self.world.inputs.by_cell(source, self.world.timeline.years.start)
        if prevalence.max() > 1:
            raise UserError(
                f"cohort.dementia_prevalence reaches {prevalence.max():g}, but must be a "
                "proportion from 0 to 1."
            )
        chance = prevalence[sex * AGE_COUNT + whole_years(age)]
        return np.where(generator.random(age.size) < chance, DEMENTIA, stage)

    def _ages(self, quantiles: Floats) -> Floats:
        age = self.settings.under("cohort.age")
        if age["distribution"] == "uniform":
            drawn = age["minimum"] + (age["maximum"] - age["minimum"]) * quantiles
        elif age["distribution"] == "lognormal":
            drawn = lognormal(special.ndtri(quantiles), age["mean"], age["sd"])
        else:
            drawn = age["mean"] + age["sd"] * special.ndtri(quantiles)
        return np.clip(drawn + age["shift"], age["minimum"], age["maximum"])
