"""The people who have AD at the start (IHME's population model, equations 1 and 2)."""

import numpy as np

from vivarium_alzheimers.components.disease.mmse import MmseModel
from vivarium_alzheimers.components.disease.prevalent_cases import PrevalentCases
from vivarium_alzheimers.components.migration_rates import net_migration_rates
from vivarium_alzheimers.components.population.samples import (
    Sample,
    matched_sample,
    systematic_sample,
)
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.groups import Group
from vivarium_alzheimers.runtime.part import POPULATION, Part
from vivarium_alzheimers.runtime.settings import Choice, Flag, Table
from vivarium_alzheimers.vocabulary import (
    AD,
    AGE_COUNT,
    BBBM,
    DEMENTIA,
    DEMENTIA_KEYS,
    FITTED_KEY,
    OTHER,
    OTHER_DEMENTIAS,
    STAGES,
)

LONG_COURSE_YEARS = 6.0
"""An assumption, for a warning only, where the mix of severity is not fitted."""
NOTABLE_MIGRATION = 0.005
"""Per person-year with AD. Over a stay of ten years or more, it moves dementia by about 5%."""
_WITHOUT = {
    "Entrance": "Without Entrance() nobody new gets AD",
    "Stages": "Without Stages() nobody moves to a later stage",
    "Mortality": "Without Mortality() nobody dies of other causes",
    "model of dementia deaths": "Without ExcessMortality() nobody dies of dementia",
}


class InitialPopulation(Part):
    """A country's people with AD, scaled down to `population.population_size` simulants."""

    SETTINGS = {
        "population.first_stage": Choice(
            "bbbm",
            "The earliest stage that is simulated, and the one that people enter",
            STAGES[1:],
        ),
        OTHER_DEMENTIAS: Flag(
            False, "Also simulate other dementias, at the same scale, if the artifact has them"
        ),
        "population.structure": Table("population.structure", "People, with or without AD"),
        "population.matched_sample": Flag(
            False,
            "Simulate the same people in every draw, if `randomness.additional_seed` is set too",
        ),
    }
    order = POPULATION
    provides = ("population",)

    def link(self) -> None:
        world, years = self.world, self.world.timeline.years
        self.first_stage = STAGES.index(self.settings["population.first_stage"])
        self.is_matched: bool = self.settings["population.matched_sample"]
        self.people = world.inputs.by_year_and_cell(self.settings["population.structure"], years)
        """The real population, by year and cell."""

        self.prevalence = prevalence = self._prevalence()
        self._pasts = [PrevalentCases(world, cause) for cause in world.causes]
        of_others = np.zeros_like(prevalence)
        if world.inputs.has(key := DEMENTIA_KEYS[OTHER].prevalence):
            of_others[:, DEMENTIA] = world.inputs.by_cell(key, years.start)
        self.prevalence_by_cause = prevalence, of_others
        """Each is by cell and stage."""
        self.share_ill = (prevalence + of_others).sum(axis=1)
        self._cases = self.people[0, :, None] * prevalence
        if not self._cases.sum() > 0:
            raise UserError(f"The artifact gives nobody with AD in {years.start}.")
        world.model_scale = world.population_size / self._cases.sum()
        world.facts["first_stage"] = STAGES[self.first_stage]
        self._state_causes()
        self._state_departures()
        self._state_long_course()
        self._state_missing_migration()
        # Longer survival lifts prevalence above its calibrated level, hence the margin.
        simulated = np.sum([self.prevalence_by_cause[c] for c in world.causes], axis=(0, 2))
        world.check_memory(1.2 * (self.people @ simulated).max() / self._cases.sum())

    def populate(self) -> None:
        world = self.world
        for cause in world.each_cause():
            cases = self.people[0, :, None] * self.prevalence_by_cause[cause]
            size = world.population_size if cause == AD else round(world.model_scale * cases.sum())
            stream = world.random_for_cause("initial population")
            if not size:
                continue
            if self.is_matched:
                sample = matched_sample(cases * world.model_scale, stream, 0, size)
            else:
                generator = stream.generator()
                places = systematic_sample(cases.ravel(), size, generator)
                sample = Sample.at(places, generator, cause)
            self.add_cases(sample)

    def add_cases(self, sample: Sample) -> Group:
        """People who have AD already, at positions in the flattened `prevalence`."""
        cell, stage = np.divmod(sample.places, len(STAGES))
        sex, whole_age = np.divmod(cell, AGE_COUNT)
        age = whole_age + sample.uniform()
        years_in_stage, columns = self._pasts[self.world.cause].histories(
            sex, age, stage, sample.uniform
        )
        columns |= sample.columns
        return self.world.add_simulants(
            sex, age, stage, self.world.now, years_in_stage, are_entrants=False, **columns
        )

    def _prevalence(self) -> Floats:
        """By cell and stage: the prevalence of all AD, shared out among the stages."""
        inputs, year = self.world.inputs, self.world.timeline.years.start
        keys = [f"cause.alzheimers_{stage}.prevalence" for stage in STAGES]
        whole = sum(inputs.as_calibrated(key, year) for key in keys[BBBM:])
        shares = np.zeros((2 * AGE_COUNT, len(STAGES)))
        for stage in range(self.first_stage, len(STAGES)):
            shares[:, stage] = inputs.by_cell(keys[stage], year) / np.maximum(whole, 1e-300)
        return inputs.by_cell("cause.alzheimers.prevalence", year)[:, None] * shares

    def _state_causes(self) -> None:
        world = self.world
        if self.settings[OTHER_DEMENTIAS] and OTHER not in world.causes:
            why = "The artifact is too old to hold them. Build it again with make_artifacts."
            if world.inputs.has(DEMENTIA_KEYS[OTHER].prevalence):
                why = "Vivarium's stock observers would count them as AD. Remove those."
            elif world.inputs.has(FITTED_KEY):
                why = "Build the artifact without --ad-share 1 or --dementia us_chicago."
            world.note(f"These figures are for AD alone, with no other dementias. {why}", "method")

    def _state_departures(self) -> None:
        """What makes the run something other than the calibrated projection."""
        world = self.world
        for role, consequence in _WITHOUT.items():
            is_needed = role != "Stages" or self.first_stage < DEMENTIA
            if is_needed and not world.roster.has(role):
                world.note(
                    f"{consequence}, so this is no projection of real numbers.", "warning", "major"
                )
        changed = self.settings.scenario_changes
        for name in [name for name in changed if name.startswith("mmse.")][:1]:
            world.note(
                f"The scenario {self.settings.scenario} sets {name}. That changes the past of "
                "those ill at the start too, and leaves mean excess mortality as calibrated: it is "
                "another view of the disease, not a treatment. For one, use EarlyTherapy or "
                "Medication.",
                "warning",
                "major",
                "scenario",
            )

    def _state_long_course(self) -> None:
        """MMSE falls at its own pace, so longer survival alone makes more people severe."""
        inputs, year = self.world.inputs, self.world.timeline.years.start
        ill, onsets = (
            self.people[0] @ inputs.as_calibrated(f"cause.alzheimers_dementia.{measure}", year)
            for measure in ("prevalence", "incidence_rate")
        )
        course = self.world.roster.find(MmseModel)
        if ill > LONG_COURSE_YEARS * onsets > 0 and course and course.usual_paces() == (1, 1):
            self.world.note(
                f"The dementia figures imply that it lasts about {ill / onsets:.1f} years, which "
                "is long. The model then has many people in the severe stage, so severity, "
                "residential places and costs may be overstated.",
                "warning",
                "major",
            )

    def _state_missing_migration(self) -> None:
        world = self.world
        if world.roster.has("Migration") and self.settings["migration.multiplier"]:
            return
        cases = self.people * self.prevalence.sum(axis=1)
        net = (cases * net_migration_rates(world)).sum(axis=1) / np.maximum(
            cases.sum(axis=1), 1e-300
        )
        year = int(np.abs(net).argmax())
        if abs(net[year]) > NOTABLE_MIGRATION:
            moves, wrongly = ("arrive in", "under") if net[year] > 0 else ("leave", "over")
            world.note(
                f"Nobody migrates in this run, but a net {abs(net[year]):.1%} of people with AD "
                f"would {moves} {world.location} in {world.timeline.years[year]}, so later numbers "
                f"are {wrongly}stated. Use the component Migration().",
                "warning",
            )
