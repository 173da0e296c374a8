import pytest

from vivarium_alzheimers.analysis.validation import national
from vivarium_alzheimers.analysis.validation.studies import judge
from vivarium_alzheimers.running.validation import ShippedRun


def test_survival_from_diagnosis_is_that_of_studies_that_it_was_not_fitted_to(artifact_folder):
    found = national.studies_of_the_course(ShippedRun(artifact_folder))
    # Brück 2025, BMJ 388:e080636.
    assert found["Median years from diagnosis at 65: women (Brück)"] == pytest.approx(8, rel=0.2)
    assert found["Median years from diagnosis at 65: men (Brück)"] == pytest.approx(5.7, rel=0.2)
    assert "outside" not in set(judge("national", found).query("quantity in @found").status)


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
