"""What is settled before anyone is simulated: components, inputs, settings, time and money."""

from dataclasses import replace

from vivarium.engine.framework.engine import Builder

from vivarium_alzheimers.notes import Kind, Note, Topic, Weight
from vivarium_alzheimers.run_details import Facts
from vivarium_alzheimers.runtime.configuration import Settings
from vivarium_alzheimers.runtime.discounting import Discounting
from vivarium_alzheimers.runtime.framework import artifact_path, check_framework_settings, date_of
from vivarium_alzheimers.runtime.hooks import Hooks
from vivarium_alzheimers.runtime.inputs import Inputs
from vivarium_alzheimers.runtime.money import DISCOUNT_RATE
from vivarium_alzheimers.runtime.roster import Roster
from vivarium_alzheimers.runtime.timeline import Timeline
from vivarium_alzheimers.runtime.upgrade import upgrade
from vivarium_alzheimers.vocabulary import DEMENTIA_KEYS, OTHER, OTHER_DEMENTIAS


class Context:
    """Also holds what components want the outputs to say."""

    def __init__(self, builder: Builder) -> None:
        configuration = builder.configuration
        check_framework_settings(configuration)
        self.builder = builder
        self.roster = Roster(builder.components.get_components_by_type(Hooks))
        ours = [c for part in self.roster.parts for c in (part, *part.sub_components)]
        self.foreign = [c for c in builder.components.list_components().values() if c not in ours]
        """Components of other plugins."""
        self.has_others_components = any(
            not type(c).__module__.startswith("vivarium_alzheimers.") for c in ours + self.foreign
        )
        """Whether any is a user's or another plugin's, so that we cannot tell what it reads."""

        self.assumptions: list[str] = []
        """The text of every note. One that is added here directly has the usual weight."""
        self._notes: dict[str, Note] = {}
        self.facts: Facts = {}
        """Stored with the results: the currency, for one."""
        self.warn = builder.logging.get_logger("settings").warning

        self.inputs = inputs = Inputs(
            artifact_path(configuration), configuration.input_data.input_draw_number
        )
        self.settings = Settings(
            configuration,
            self.roster.declared_settings(),
            inputs.parameters(),
            inputs.draw,
            central={row["name"]: row["value"] for row in inputs.described_parameters},
            in_recipe=inputs.recipe.get("parameters", {}),
        )
        self.idle_parameters = self.settings.idle
        self.settings.refuse_unknown(self.roster.absent_settings(), bool(self.foreign), self.warn)
        inputs.scales = self.settings.under("table_scale")
        self.causes = range(1 + self._has_other_dementias())
        """Those of dementia that are simulated."""
        if OTHER in self.causes:
            self.facts["has_other_dementias"] = True
        self.location: str = inputs.load("population.location")
        self.population_size: int = configuration.population.population_size

        dates = date_of(configuration, "start"), date_of(configuration, "end")
        self.timeline = Timeline(
            *dates, self.settings["timing"] == "cycles", self.settings["longest_interval_years"]
        )
        self.timeline.check_step(configuration.time.step_size)
        self.money = upgrade(self.settings, inputs, self.timeline.years.start, self._warn_and_note)

    def is_users_own(self, parameter: str) -> bool:
        """Whether the specification or the artifact's recipe has replaced the shipped value."""
        return self.settings.is_users_own(parameter)

    def note(
        self, text: str, kind: Kind = "assumed", weight: Weight = "usual", about: Topic = "people"
    ) -> None:
        """A sentence for the outputs to repeat."""
        self._notes[text] = Note(text, kind, weight, about)
        if text not in self.assumptions:
            self.assumptions.append(text)

    @property
    def notes(self) -> list[Note]:
        own = [self._notes.get(text) or Note(text) for text in self.assumptions]
        return [*own, *self.money.exchange.notes.values()]

    def keep_off_headline(self, measure: str) -> None:
        """For one of the summary's measures that rests on too much that is borrowed."""
        self.facts.setdefault("off_headline", []).append(measure)

    def _has_other_dementias(self) -> bool:
        is_wanted = self.settings.declares(OTHER_DEMENTIAS) and self.settings[OTHER_DEMENTIAS]
        # These count every simulant, and their tables are AD's.
        stock = {"DiseaseObserver", "MortalityObserver"} & {type(c).__name__ for c in self.foreign}
        return is_wanted and self.inputs.has(DEMENTIA_KEYS[OTHER].prevalence) and not stock

    def _warn_and_note(self, note: Note) -> None:
        self.warn(note)
        self.note(note.text, note.kind, note.weight, note.about)

    def _discounting(self) -> tuple[Discounting, Discounting]:
        """Of money and of health."""
        given, timeline = self.settings.under("discounting"), self.timeline
        if given["annual_rate"] != self.inputs.parameters()[DISCOUNT_RATE] and not (
            self.settings.is_given(DISCOUNT_RATE)
        ):
            self.idle_parameters.add(DISCOUNT_RATE)
        rate, health = given["annual_rate"], given["health_rate"]
        money = Discounting(rate, timeline.start, timeline.cycles, given["whole_years"])
        return money, money if health is None else replace(money, annual_rate=health)
