import numpy as np
import pytest

from tests.support import total
from vivarium_alzheimers.artifact_format import open_artifact


def test_the_cross_section_gains_a_larger_cohort_every_five_years(model):
    results = model.shipped("evenden_cross_section").sized(5000, 2020).run()
    entering = total(results["susceptible_headcount"], "year", age_group="60_to_64")
    assert entering[2020] / entering[2015] == pytest.approx(1.022**5)


@pytest.mark.parametrize(
    ("name", "sex", "incidence_at_70"),
    [("evenden_women", "Female", 0.0036), ("evenden_men", "Male", 0.0045)],
)
def test_one_sex_has_its_own_incidence_and_dies_by_its_life_table(
    model, artifact, name, sex, incidence_at_70
):
    results = model.shipped(name).set({"time.step_size": 182.625}).run()
    free = total(results["susceptible_headcount"], "year", sex=sex)
    assert free[2015] == 10_000
    lived = (free.loc[2025:2029].sum() + free.loc[2026:2030].sum()) / 2
    cases = total(results["entrants"], age_group="70_to_74")
    assert cases == pytest.approx(incidence_at_70 * lived, abs=1.5)

    table = open_artifact(artifact).load("cause.all_causes.cause_specific_mortality_rate")
    rates = table.reset_index().set_index(["sex", "year_start", "age_start"]).iloc[:, -1]
    hazard = sum(rates[sex, 2015 + year, 60 + year] for year in range(25))
    alive = free[2040] + total(results["headcount"], year=2040, moment="start")
    # Appendix A.5 corrects by a survey's prevalence, and not the cohort's own.
    assert alive == pytest.approx(10_000 * np.exp(-hazard), rel=0.02)
