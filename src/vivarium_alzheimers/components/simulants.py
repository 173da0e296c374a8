"""The component that every specification has: it holds the simulants and moves time on."""

import numpy as np
from vivarium.engine.framework.engine import Builder
from vivarium.engine.framework.event import Event
from vivarium.engine.framework.population import SimulantData

from vivarium_alzheimers.components.idle_settings import report_absent_stages, report_idle
from vivarium_alzheimers.components.stock_observers import StockDiseaseModel, check_stock_observers
from vivarium_alzheimers.errors import NoEffect, UserError, did_you_mean
from vivarium_alzheimers.runtime import wiring
from vivarium_alzheimers.runtime.part import POPULATION, Part
from vivarium_alzheimers.runtime.provenance import run_table
from vivarium_alzheimers.runtime.settings import Choice, Flag, Names, Number, Numbers, Parameter
from vivarium_alzheimers.runtime.stepping import advance, replay_history
from vivarium_alzheimers.runtime.world import World
from vivarium_alzheimers.vocabulary import CAUSES, CAUSES_OF_DEATH, SEVERITIES, SEXES, STAGES


class Simulants(Part):
    """Age, sex, stage and life, and the strata of all results."""

    SETTINGS = {
        "timing": Choice(
            "continuous",
            "`continuous`: events happen at their exact times. `cycles`: flows are counted at each "
            "step's start and events happen at its end, as in a Markov model",
            ("continuous", "cycles"),
        ),
        "longest_interval_years": Number(
            0.5,
            "Rates are held level for at most this long, so a longer step is worked in pieces",
            minimum=0.01,
            maximum=1,
        ),
        "observers.include": Names((), "Categorical attributes to add as strata"),
        "observers.exclude": Names((), "Strata to drop: `year`, `sex`, `age_group`, `severity`"),
        "observers.age_groups": Numbers(
            tuple(range(40, 100, 5)),
            "The age at which each group starts, in years",
            minimum=0,
            maximum=110,
            whole=True,
            rising=True,
        ),
        "discounting.annual_rate": Parameter(
            about="A run in a country's own money has that country's; this is the UK's",
            minimum=0,
            maximum=0.5,
        ),
        "discounting.health_rate": Number(
            None, "A year, for QALYs; else the same as for money", minimum=0, maximum=0.5
        ),
        "discounting.whole_years": Flag(
            False,
            "Discount from the start of each year of the run, not from the exact time",
        ),
        "table_scale.*": Number(None, "Multiplies the artifact's table of that key", minimum=0),
    }
    order = POPULATION - 1
    requires = ("population",)

    def __init__(self) -> None:
        super().__init__()
        self._sub_components = [StockDiseaseModel()]
        self._world: World | None = None

    def open_world(self, builder: Builder) -> World:
        if self._world is None:
            self._world = World(builder)
            check_stock_observers(self._world)
        return self._world

    def declare(self) -> None:
        world, store, attributes = self.world, self.world.store, self.world.attributes
        for name in ("sex", "cause", "stage", "severity", "cause_of_death"):
            store.add_column(name, np.int8)
        for name in ("birth", "entrance", "stage_entry", "exit"):
            store.add_column(name, float, np.nan)
        store.add_column("moves_back", np.int32)
        store.add_column("is_alive", bool, True)

        attributes.publish("is_alive")
        attributes.publish("person", "luck")
        attributes.publish_categories("sex", SEXES)
        attributes.publish_categories("stage", STAGES)
        attributes.publish_categories("dementia_cause", CAUSES, column="cause")
        attributes.publish_categories("alzheimers", STAGES, column="stage")
        attributes.publish_categories("severity", SEVERITIES)
        attributes.publish_categories("cause_of_death", CAUSES_OF_DEATH)
        attributes.publish("location", "id", convert=lambda ids: world.location)
        attributes.publish("entrance_time", "entrance", convert=world.timeline.dates)
        # Of the dead alone, since the stock observers count every exit as a death.
        attributes.publish(
            "exit_time",
            "exit",
            "cause_of_death",
            convert=lambda time, cause: world.timeline.dates(np.where(cause, time, np.nan)),
        )
        for name, since in (("age", "birth"), ("years_in_stage", "stage_entry")):
            attributes.publish(
                name, since, "exit", convert=lambda then, died: np.fmin(died, world.now) - then
            )

        world.results.table("run", lambda: run_table(world))
        world.builder.population.register_initializer(self._refuse_strangers, columns=None)

    def on_post_setup(self, event: Event) -> None:
        world, pipelines = self.world, self.world.builder.value.get_attribute_pipelines()()
        defined = wiring.defined_attributes(pipelines)
        wiring.refuse_untracking(world)
        wiring.check_filter(world)
        if world.timeline.cycles:
            report_idle(world, ["longest_interval_years"], "timing is cycles")
        strata = [*self.settings["observers.include"], *wiring.default_strata(world, defined)]
        for name in strata:
            if name in world.attributes.measurements or name in world.rates:
                raise UserError(f"observers.include has {name}, which is not categorical.")
        with np.errstate(under="ignore", divide="ignore"):
            world.roster.call(Part.link)
            report_absent_stages(world)
            wiring.check_map_size(world)
            world.results.stratify(
                strata,
                self.settings["observers.exclude"],
                self.settings["observers.age_groups"],
                world.attributes.categories,
                defined,
            )
            # Before Vivarium's initializers run, so that theirs can read any attribute of ours.
            world.roster.call(Part.populate)
            for _ in world.each_cause():
                replay_history(world, world.everyone())
        wiring.attach_modifiers(world, pipelines)
        for key in world.inputs.scales.keys() - world.inputs.used:
            used = sorted(world.inputs.used)
            is_stored = world.inputs.has(key)
            hint = f" This run follows {', '.join(used)}." if is_stored else did_you_mean(key, used)
            raise NoEffect(f"table_scale.{key}", f": no result follows that table.{hint}")

    def on_time_step(self, event: Event) -> None:
        world = self.world
        with np.errstate(under="ignore", divide="ignore"):
            if not world.has_started:
                world.start()
                for _ in world.each_cause():
                    world.roster.call(Part.on_run_start, world.everyone())
            advance(world, world.timeline.time_at(event.time))

    def _refuse_strangers(self, new: SimulantData) -> None:
        if len(new.index) and new.index[-1] + 1 > self.world.store.created:
            raise UserError(
                "Another component has created simulants, who would have no age, sex or stage. "
                "Remove it, or have it call world.add_simulants."
            )
