import shutil

import pytest
from vivarium.artifact import Artifact
from vivarium.engine import Component

from tests.support import Model, modifier, total
from vivarium_alzheimers import UserError


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"mortality.multiplyer": 2}, "Did you mean mortality.multiplier"),
        ({"population.populaton_size": 5}, "Did you mean population.population_size"),
        ({"population_size": 5}, "Did you mean population.population_size"),
        ({"time.stepsize": 30}, "Did you mean time.step_size"),
        ({"mmse.getsios": 3}, "mmse.getsios is a group of settings"),
        (
            {"mortality.multiplier": -1},
            "mortality.multiplier is -1, but must be a number, at least 0",
        ),
        ({"mortality.multiplier": float("nan")}, "is nan, but must be a number"),
        ({"mortality.multiplier": True}, "is True, but must be a number"),
        ({"mortality.multiplier": "2%"}, "is 2%, but must be a number"),
        ({"mortality.remove_dementia_deaths": "maybe"}, "true or false"),
        ({"disability_weight.severe": 1.2}, "at most 1"),
        ({"disability_weight.sever": 0.2}, "Did you mean disability_weight.severe"),
        ({"excess_mortality.hazard_ratio.mild": 0.9}, "above 1"),
        ({"mmse.severe_below": 25}, "must not be above mmse.moderate_below"),
        ({"care_cost.monthly_at_mmse_0": 100}, "less than nothing"),
        ({"utility.per_point": 0.1}, "at most 1"),
        ({"stages.mci.distribution": "gama"}, "Did you mean gamma"),
        ({"stages.mci.distribution": "gamma"}, "stages.mci.sd_years must be a number above 0"),
        ({"stages.bbbm.mean_years": 5}, "would have no effect"),
        ({"mmse.evenden.slow.slope": 0.1}, r"no effect without the component EvendenMmse\(\)"),
        ({"population.population_size": 0}, "at least 1"),
        ({"population.population_size": "1e5"}, "plain digits"),
        ({"population.population_size": 10**11}, "limit of about [0-9,]+ simulants"),
        ({"time.step_size": -5}, "time.step_size is -5"),
        ({"timing": "cycles", "time.step_size": 250}, "a step must end at each new year"),
        ({"time.start.month": 13}, "real year, month and day"),
        ({"time.end.year": 2020}, "must come after time.start"),
        ({"time.start.year": 1940}, "needs the year 1940, but .* covers 1950 to 2100"),
        ({"time.end.year": 2120}, "needs the year 2101"),
        ({"input_data.input_draw_number": 250}, "holds 250 draws"),
        ({"intervention.scenario": "basline"}, "Did you mean baseline"),
        ({"intervention.scenarios.mine.mortality.multipler": 1}, "In the scenario mine"),
        ({"intervention.scenarios.mine.time.step_size": 1}, "which scenarios share"),
        ({"observers.include": ["severty"]}, "Did you mean severity"),
        ({"observers.exclude": ["stage"]}, "the strata are year"),
        ({"observers.age_groups": [80, 60]}, "rising"),
        ({"stratification.deaths.include": ["sex"]}, "set observers.include"),
        ({"table_scale.population.structur": 2}, "Did you mean population.structure"),
        ({"mortality.rates": "cause.all_cause.mortality_rate"}, "has no table"),
        (
            {"table_scale.cause.alzheimers_dementia.incidence_rate": 1.5},
            "no effect.* follows .*cause.alzheimers.entrance_rate",
        ),
        ({"mortality.rates": -0.1}, "a number of 0 or more"),
        ({"mortality.rates": [{"sex": "Male", "value": 0.1}]}, "no value for females aged 0"),
        ({"mortality.rates": [{"value": 0.1}, {"value": 0.2}]}, "overlaps itself"),
        ({"mortality.rates": [{"age": 60, "value": 0.1}]}, "has a column age"),
        ({"observers.include": ["mmse"]}, "mmse, which is not categorical"),
    ],
)
def test_a_mistake_is_named_before_the_first_step(projection, settings, message):
    with pytest.raises(UserError, match=message):
        projection.set(settings).start()


@pytest.mark.parametrize(
    ("left_out", "message"),
    [
        ("Simulants", r"needs the component Simulants\(\)"),
        ("GetsiosMmse", r"needs the component EvendenMmse\(\) or GetsiosMmse\(\)"),
        ("InitialPopulation", r"needs the component .*InitialPopulation\(\)"),
    ],
)
def test_a_missing_prerequisite_is_named(projection, left_out, message):
    with pytest.raises(UserError, match=message):
        projection.without(left_out).start()


def test_two_models_of_one_thing_are_refused(projection):
    with pytest.raises(UserError, match=r"only one of EvendenMmse\(\) and GetsiosMmse\(\)"):
        projection.plus("EvendenMmse").start()


def test_a_modifier_of_a_misspelt_pipeline_is_refused(projection):
    with pytest.raises(UserError, match="Did you mean mortality_rate"):
        projection.plus(modifier("mortality.rate", lambda ids: 2)).start()


@pytest.mark.parametrize("factor", [-1, float("nan")])
def test_an_impossible_factor_is_refused(projection, factor):
    with pytest.raises(UserError, match="A modifier of mortality_rate"):
        projection.plus(modifier("mortality_rate", lambda ids: factor)).run()


def test_simulants_made_behind_our_back_are_refused(projection):
    class Births(Component):
        def setup(self, builder):
            self.create = builder.population.get_simulant_creator()

        def on_time_step(self, event):
            self.create(3)

    with pytest.raises(UserError, match="Another component has created simulants"):
        projection.plus(Births).run()


def test_a_missing_damaged_or_newer_artifact_is_refused(projection, artifact, tmp_path):
    path = tmp_path / "other.hdf"
    other = Model(path, projection.parts)
    with pytest.raises(UserError, match=r"There is no artifact .* make_artifacts"):
        other.start()
    path.write_bytes(artifact.read_bytes()[:5000])
    with pytest.raises(UserError, match="damaged"):
        other.start()
    Artifact(shutil.copy(artifact, path)).replace("metadata.format_version", 99)
    with pytest.raises(UserError, match="format version 99, which is newer"):
        other.start()


def test_a_scenario_and_a_table_scale_change_settings(projection):
    deathless = {"intervention.scenarios.deathless.mortality.multiplier": 0}
    run = projection.set(deathless | {"table_scale.cause.alzheimers.entrance_rate": 0})
    assert total(run.run()["deaths"], entity="other_causes") > 0
    results = run.set({"intervention.scenario": "deathless"}).run()
    assert total(results["deaths"], entity="other_causes") == total(results["entrants"]) == 0


def test_a_dwell_time_that_was_not_calibrated_is_pointed_out(projection):
    details = projection.set({"stages.mci.mean_years": 2}).job().details
    assert any("stages.mci differs" in note for note in details["assumptions"])
