import numpy as np
import pytest
from scipy import stats

from tests.support import modifier, total

SIZE = 20_000
MONTH = 30.4375


@pytest.fixture(scope="module")
def cohort(model):
    return model.plus("ClosedCohort", "Stages", "StageObserver").sized(SIZE)


def assert_share(count, expected):
    assert count / SIZE == pytest.approx(
        expected, abs=4 * np.sqrt(expected * (1 - expected) / SIZE)
    )


@pytest.mark.parametrize("step", [MONTH, 182.625, 730.5])
def test_survival_at_a_constant_hazard_does_not_depend_on_the_step(cohort, step):
    results = cohort.set({"time.step_size": step}).run()
    staying = np.exp(-5 / 3.85)
    assert_share(total(results["transitions"]), 1 - staying)
    years = total(results["person_time"], sub_entity="mci")
    assert years / SIZE == pytest.approx(3.85 * (1 - staying), abs=4 * 1.8 / np.sqrt(SIZE))


@pytest.mark.parametrize(
    ("settings", "distribution"),
    [
        ({}, stats.weibull_min(1.22, scale=6.76)),
        ({"distribution": "gamma", "mean_years": 4, "sd_years": 2}, stats.gamma(4, scale=1)),
        ({"distribution": "normal", "mean_years": 3, "sd_years": 2}, stats.norm(3, 2)),
        ({"distribution": "exponential", "mean_years": 2}, stats.expon(scale=2)),
    ],
)
def test_time_in_bbbm_follows_its_distribution(cohort, settings, distribution):
    dwell = {f"stages.bbbm.{name}": value for name, value in settings.items()}
    results = cohort.set({"cohort.stage": "bbbm", **dwell}).run()
    left = total(results["transitions"], "year", sub_entity="bbbm_to_mci").cumsum()
    for year, count in left.items():
        assert_share(count, distribution.cdf(year - 2024))


def test_a_fixed_stay_lasts_exactly_that_long(cohort):
    fixed = cohort.sized(10).set({"stages.mci.distribution": "fixed", "stages.mci.mean_years": 2.2})
    assert total(fixed.run()["person_time"], sub_entity="mci") == pytest.approx(22)


@pytest.mark.parametrize("ratio", [0.4, 2.5])
def test_a_modifier_multiplies_the_weibull_hazard_and_leaves_others_alone(cohort, ratio):
    plain = cohort.set({"cohort.stage": "bbbm"}).sized(2 * SIZE)
    halved = modifier("bbbm_to_mci.transition_rate", lambda ids: np.where(ids % 2, ratio, 1))
    before, after = (
        run.finish().get_population(["stage", "years_in_stage"])
        for run in (plain, plain.plus(halved))
    )
    assert after[::2].equals(before[::2])
    assert_share((after.stage[1::2] == "bbbm").sum(), np.exp(-ratio * (5 / 6.76) ** 1.22))


def test_a_modifier_of_zero_stops_a_transition(cohort):
    stopped = cohort.sized(500).plus(modifier("mci_to_dementia.transition_rate", lambda ids: 0))
    assert stopped.run()["transitions"].empty


def test_the_pipelines_give_yearly_hazards(cohort):
    simulation = cohort.sized(200).set({"cohort.stage": "bbbm"}).start()
    simulation.take_steps(4, with_logging=False)
    names = ["stage", "bbbm_to_mci.transition_rate", "mci_to_dementia.transition_rate"]
    rates = simulation.get_population(names).groupby("stage", observed=True).mean()
    assert rates.loc["bbbm"].tolist() == pytest.approx([1.22 / 6.76 * (2 / 6.76) ** 0.22, 0], 1e-3)
    assert rates.loc["mci"].tolist() == pytest.approx([0, 1 / 3.85])


@pytest.mark.parametrize("step", [182, 182.625, MONTH, 100, 365, 1000])
def test_every_calendar_year_holds_exactly_one_year(cohort, step):
    results = cohort.sized(3, 2100).set({"time.step_size": step}).run()
    years = total(results["person_time"], "year")
    assert list(years.index) == list(range(2025, 2101))
    assert years.to_numpy() == pytest.approx(3)


def test_cycles_count_a_whole_step_for_those_who_leave_in_it(cohort):
    results = cohort.set({"timing": "cycles", "time.step_size": 365.25}).run()
    expected = np.exp(-np.arange(5) / 3.85)
    for years, share in zip(
        total(results["person_time"], "year", sub_entity="mci"), expected, strict=True
    ):
        assert_share(years, share)
