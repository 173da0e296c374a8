import pytest

from vivarium_alzheimers.analysis.validation import national
from vivarium_alzheimers.analysis.validation.studies import judge
from vivarium_alzheimers.running.validation import ShippedRun


def test_the_uk_has_as_many_new_cases_as_a_study_that_it_was_not_fitted_to(artifact_folder):
    found = national.projection(ShippedRun(artifact_folder), "United Kingdom")
    # Matthews 2016, Nat Commun 7:11398.
    assert found["UK: new cases of all dementia a year"] == pytest.approx(209_600, rel=0.2)


@pytest.mark.parametrize(
    "broken",
    [
        {},
        {"table_scale.cause.alzheimers.entrance_rate": 2},
        {"table_scale.cause.alzheimers_dementia.excess_mortality_rate": 0},
        {"mortality.multiplier": 2},
    ],
    ids=lambda broken: next(iter(broken), "whole"),
)
def test_independent_figures_fail_when_a_part_of_the_model_is_broken(artifact_folder, broken):
    found = national.projection(ShippedRun(artifact_folder, given=broken), "United Kingdom")
    rows = judge("national", found).query("quantity in @found and evidence == 'independent'")
    assert len(rows) >= 3
    assert (rows.status == "outside").any() == bool(broken)


def test_a_cohort_with_one_rate_of_death_lives_for_its_reciprocal(artifact_folder):
    given = {
        "mortality": {"rates": 0.25, "remove_dementia_deaths": False},
        "table_scale.cause.alzheimers_dementia.excess_mortality_rate": 0,
    }
    years = national.years_with_dementia(ShippedRun(artifact_folder, given=given), 85)
    # 5,000 of each sex give a standard error of 1.4%.
    assert [*years.values()] == pytest.approx([4, 4], rel=0.05)
