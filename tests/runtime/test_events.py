"""Events that recur, leave the stage alone or move people back."""

import numpy as np
import pandas as pd
import pytest
from scipy import linalg

from tests.support import total
from vivarium_alzheimers import Part, UserError
from vivarium_alzheimers.analysis.measures import job_measures
from vivarium_alzheimers.runtime.hazard import Hazard
from vivarium_alzheimers.vocabulary import BBBM, DEMENTIA, MCI

STEPS = {"monthly": 30.4375, "half-yearly": 182.625}
SIZE = 4000


def event(rate, happen=lambda world, group, stage: None, only_in=None):
    """A hazard that counts its occurrences, in a table and for each person."""

    class Event(Hazard):
        def declare(self):
            self.world.store.add_column("events", np.int32)
            self.counted = self.world.results.tally("events")

        def hazard(self, spell):
            return rate if only_in in (None, spell.stage) else None

        def on_event(self, group, stage):
            self.counted.add(group)
            group["events"] = group["events"] + 1
            happen(self.world, group, stage)

    return Event


def move_back(rate, old, new):
    return event(rate, lambda world, group, stage: world.move(group, stage, new), only_in=old)


def columns(simulation):
    return simulation.get_component("simulants").world.store


@pytest.fixture(scope="module")
def cohort(model):
    return model.plus("ClosedCohort", "StageObserver").sized(SIZE, 2026)


@pytest.mark.parametrize("timing", ["continuous", "cycles"])
@pytest.mark.parametrize("step", STEPS)
@pytest.mark.parametrize("rate", [0.5, 12])
def test_a_recurring_event_is_a_poisson_process(cohort, rate, step, timing):
    run = cohort.plus(event(rate)).set({"time.step_size": STEPS[step], "timing": timing})
    counts, mean = columns(run.finish())["events"], 2 * rate
    assert counts.mean() == pytest.approx(mean, abs=4 * np.sqrt(mean / SIZE))
    assert counts.var() == pytest.approx(mean, abs=4 * np.sqrt((mean + 2 * mean**2) / SIZE))


def test_each_person_has_the_same_events_at_any_step(cohort):
    monthly, half_yearly = (
        columns(cohort.plus(event(3)).set({"time.step_size": days}).finish())["events"]
        for days in STEPS.values()
    )
    assert (monthly == half_yearly).all()


def test_each_occurrence_has_its_own_random_numbers(cohort):
    def kill_a_tenth(world, group, stage):
        world.die(group.where(world.random("is fatal").uniform(group) < 0.1), stage, 1)

    dead = total(cohort.plus(event(4, kill_a_tenth)).run()["deaths"]) / SIZE
    assert dead == pytest.approx(-np.expm1(-0.4 * 2), abs=2 / np.sqrt(SIZE))


def test_what_an_event_changes_counts_from_its_time(cohort):
    class YearsAfter(Part):
        def declare(self):
            self.years = self.world.results.tally("years_after")

        def on_spell(self, spell):
            self.years.add(spell, spell.years * (spell["events"] > 0))

    years = total(cohort.plus(event(2), YearsAfter).run()["years_after"]) / SIZE
    assert years == pytest.approx(2 + np.expm1(-4) / 2, abs=2 / np.sqrt(SIZE))


@pytest.mark.parametrize(
    ("name", "settings", "share"),
    [
        ("model_spec", {}, 1e-9),
        ("paquete", {}, 1e-9),
        # An effect that starts or stops within a step is averaged over it, or over its pieces.
        ("model_spec", {"intervention.scenario": "early_therapy"}, 1e-3),
        ("model_spec", {"intervention.scenario": "bbbm_testing_and_treatment"}, 1e-3),
    ],
)
def test_an_event_that_only_counts_changes_no_other_result(model, name, settings, share):
    run = model.shipped(name).set(settings).sized(1500, 2034)
    plain, counted = run.run(), run.plus(event(2)).run()
    assert total(counted["events"]) > 0
    for table in plain.keys() - {"run"}:
        labels = list(plain[table].columns.drop("value"))
        both = [each[table].set_index(labels).value for each in (plain, counted)]
        before, after = pd.concat(both, axis=1).fillna(0).to_numpy().T
        # An amount that fills only part of a spell is discounted over the whole of it.
        is_discounted = table.endswith(("_discounted", "_npv"))
        assert abs(after - before).sum() <= max(share, 1e-4 * is_discounted) * abs(before).sum()


@pytest.mark.parametrize("step", STEPS)
def test_moves_back_from_mci_follow_the_markov_chain(cohort, step):
    settings = {
        "time.step_size": STEPS[step],
        "stages.bbbm.distribution": "exponential",
        "stages.bbbm.mean_years": 0.25,
    }
    job = cohort.plus("Stages", move_back(3, MCI, BBBM)).set(settings).job()
    rates = np.array([[-4, 4, 0], [3, -3 - 1 / 3.85, 1 / 3.85], [0, 0, 0]])
    # The upper right block of this exponential is the integral of the chain's own.
    years = linalg.expm(2 * np.block([[rates, np.eye(3)], [np.zeros((3, 6))]]))[1, 3:]
    lived = total(job.table("person_time"), "sub_entity")[["bbbm", "mci", "dementia"]] / SIZE
    assert lived.to_numpy() == pytest.approx(years, abs=2.4 / np.sqrt(SIZE))
    assert lived.sum() == pytest.approx(2)
    back = total(job.table("transitions"), sub_entity="mci_to_bbbm") / SIZE
    assert back == pytest.approx(3 * years[1], abs=7 / np.sqrt(SIZE))


@pytest.mark.parametrize("course", ["GetsiosMmse", "EvendenMmse", "TimedSeverity"])
@pytest.mark.parametrize(("new", "score"), [(MCI, "mmse.in_mci"), (BBBM, "mmse.before_mci")])
def test_mmse_and_severity_follow_a_move_back(cohort, course, new, score):
    run = cohort.plus("Stages", course, move_back(0.3, DEMENTIA, new)).sized(500, 2034)
    simulation = run.set({"cohort.stage": "dementia"}).finish()
    store, settings = columns(simulation), simulation.get_component("simulants").settings
    recovered, relapsed = (store["stage"] == stage for stage in (new, DEMENTIA))
    assert recovered.any()
    assert (store["mmse"][recovered] == settings[score]).all()
    assert not store["severity"][recovered].any()
    assert store["progress"][relapsed] == pytest.approx(2035 - store["stage_entry"][relapsed])


def test_a_move_back_is_no_new_case_of_the_earlier_stage(cohort):
    measures = job_measures(cohort.plus(move_back(1, MCI, BBBM)).job()).sort_index()
    assert measures["people", "bbbm"].sum() > 0
    assert not measures["new_cases"].any()


@pytest.mark.parametrize("rate", [-1, np.nan])
def test_a_hazard_that_is_no_rate_is_refused(cohort, rate):
    with pytest.raises(UserError, match=r"Event\(\) must give every simulant a hazard of 0"):
        cohort.plus(event(rate)).run()


def test_an_event_that_never_lets_time_move_is_refused(cohort):
    class Stuck(Part):
        def years_to_event(self, spell):
            return np.zeros(len(spell))

    with pytest.raises(UserError, match=r"Stuck\(\) comes without end"):
        cohort.plus(Stuck).sized(10).run()
