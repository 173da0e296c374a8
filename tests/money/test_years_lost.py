"""The government's account of those who would still be alive, and the comparator's care."""

import pytest

from tests.support import total
from vivarium_alzheimers.analysis.measures import job_measures


@pytest.fixture(scope="module")
def cohort(model):
    disease = ("ClosedCohort", "Stages", "GetsiosMmse", "Mortality", "ExcessMortality")
    accounts = ("ResidentialCare", "Employment", "Benefits", "Taxes", "PublicCare", "MatchedPair")
    settings = {
        "cohort.stage": "mci",
        "cohort.age.mean": 72,
        "public_care.comparator": "ordinary",
        "time.step_size": 365.25,
    }
    parts = (*disease, *accounts, "FiscalObserver", "StageObserver")
    return model.plus(*parts).sized(5000, 2060).set(settings)


def test_with_the_years_lost_the_account_is_that_of_comparators_followed_for_life(cohort):
    cut = cohort.set({"fiscal.years_lost": True}).job()
    whole = cohort.set({"matched_pair.horizon": "lifetime", "benefits.state_pension": True}).job()
    after = {"arm": "without_ad", "role": "person"}
    lost = total(whole.table("pair_years"), **after) - total(whole.table("person_time"))
    # The simulated comparators' extra years have a sampling error of about 1.3%.
    assert total(cut.table("years_lost")) == pytest.approx(lost, rel=0.04)
    ours, theirs = (job_measures(job).xs("net", level="category") for job in (cut, whole))
    assert ours["fiscal_years_lost"].sum() == pytest.approx(
        theirs["fiscal"].sum() - ours["fiscal"].sum(), rel=0.04
    )


def test_a_comparators_care_does_not_follow_their_matchs_stage(cohort):
    young = cohort.sized(500, 2034).set({"cohort.age.mean": 50})
    job = young.job()
    where = {"arm": "without_ad", "role": "person"}
    care = total(job.table("fiscal"), "severity", line="healthcare", **where)
    each = care / total(job.table("pair_years"), "severity", **where)
    assert len(each) > 2
    assert list(each) == pytest.approx([-2003] * len(each))


def test_a_projection_starts_with_those_who_died_before_it(national):
    lost = total(national.sized(5000, 2030).job().table("years_lost"), "year")
    # Without them the first year would be a tenth of the sixth. Cases grow by 2% a year.
    assert 0.8 < lost[2025] / lost[2030] < 1
