"""The pathway to therapy, its queues, and the budget."""

import numpy as np
import pandas as pd
import pytest

import vivarium_alzheimers as alz
from tests.support import alzsim, total
from vivarium_alzheimers.analysis.report.outputs import work_out
from vivarium_alzheimers.equations.queues import Course, Queues, Route
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.shipped import ROOT

MONTHLY, HALF_YEARLY = 30.4375, 182.625
LECANEMAB = "intervention.scenarios.lecanemab."


@pytest.fixture(scope="module")
def backlog(model):
    """A million people in MCI for good, who all come forward at the start, and nobody else."""
    parts = ("ClosedCohort", "Stages", "GetsiosMmse", "EarlyTherapy", "InterventionObserver")
    return model.plus(*parts).set(
        {
            "cohort.people": 1e6,
            "stages.mci.mean_years": 1e9,
            "early_therapy": {"enabled": True, "coverage": 1},
            "pathway.without_ad_per_case": 0,
        }
    )


@pytest.fixture(scope="module")
def nation(model):
    return model.shipped("drugs").sized(2000, 2034).set({"intervention.scenario": "lecanemab"})


def limited(model, **limits):
    return model.set({f"capacity.{name}": limit for name, limit in limits.items()})


def queues(job):
    return job.table("queues").set_index(["measure", "step", "limit", "year"]).value.sort_index()


def mean_wait(rows, step="specialist"):
    return rows["years_waited", step].sum() / rows["served", step].sum()


@pytest.mark.parametrize(
    ("simulants", "days"), [(2000, MONTHLY), (2000, HALF_YEARLY), (200_000, HALF_YEARLY)]
)
def test_a_backlog_waits_half_the_time_that_it_takes_to_clear(backlog, simulants, days):
    model = limited(backlog, specialist_visits=370_000).set({"time.step_size": days})
    job = model.sized(simulants, 2027).job()
    expected = 1e6 / (2 * 370_000)
    assert mean_wait(queues(job)) == pytest.approx(expected, rel=0.01)
    assert queues(job)["years_waiting"].sum() / 1e6 == pytest.approx(expected, rel=0.01)
    starts = total(job.table("treatment_starts"), "year").tolist()
    assert starts == pytest.approx([370_000, 370_000, 260_000], abs=4 * 5e5 / np.sqrt(simulants))


@pytest.mark.parametrize(("simulants", "days"), [(2000, MONTHLY), (200_000, HALF_YEARLY)])
def test_a_steady_queue_obeys_littles_law(backlog, simulants, days):
    """A tenth come at once, and then as many a year as can be seen: so each waits two years."""
    ramp = [{"year": 2025, "value": 0.1}, {"year": 2031, "value": 0.4}]
    model = limited(backlog, specialist_visits=50_000).sized(simulants, 2030)
    rows = queues(
        model.set(
            {"early_therapy": {"enabled": True, "coverage": ramp}, "time.step_size": days}
        ).job()
    )
    waiting, served, waited = (
        rows[name, "specialist", ""].loc[2028:].sum()
        for name in ("years_waiting", "served", "years_waited")
    )
    assert waiting / 3 == pytest.approx(served / 3 * waited / served, rel=0.03)
    assert waited / served == pytest.approx(2, abs=16 / np.sqrt(simulants) + 0.02)


@pytest.mark.parametrize("seed", range(4))
def test_queues_keep_their_limits_and_lose_nobody(seed):
    random = np.random.default_rng(seed)
    people = np.sort(random.uniform(0.5, 4, (2, 3)))[:, ::-1]
    route = Route(people / 2, people, {"a": (0, people[:, 0]), "b": (1, 2 * people[:, 1])})
    years = np.arange(0, 9, 1 / 96)
    infusions = np.where(years < 1, *random.uniform(5, 30, 2)) * np.exp(-0.1 * years)
    line = Queues(route, Course(years, infusions, 2.0, 3.0 * (years > 0.7)), 0.0)
    limits = dict(
        zip(("a", "b", "mri_scans", "infusions"), random.uniform(100, 900, 4), strict=True)
    )
    balance = np.zeros((2, 3))
    for month in range(1, 73):
        leaving = random.uniform(0, 0.4, (month, 2))
        done = line.advance(month / 12, random.uniform(0, 30, 2), limits, leaving, 0.2)
        balance += done.joined - done.served - done.lost - done.dead
        assert balance == pytest.approx(done.waiting, abs=1e-8)
        assert all(done.used[name] <= limit / 12 * (1 + 1e-9) for name, limit in limits.items())
    assert done.waiting.sum() > 0


def test_no_limit_is_exceeded_and_everyone_who_joined_is_accounted_for(nation):
    rising = [{"year": 2027, "value": 4000}, {"year": 2030, "value": 9000}]
    limits = {"specialist_visits": 20_000, "mri_scans": 30_000, "infusions": 250_000}
    job = limited(nation, pet_scans=rising, **limits).job()
    for name, limit in limits.items():
        assert total(job.table(name), "year").max() <= limit * (1 + 1e-9)
    scans = total(job.table("tests"), "year", sub_entity="work_up_pet_scan")
    assert scans.tolist() == pytest.approx([4000] * 3 + [9000] * 5)
    rows = queues(job)
    for step in ("blood", "specialist", "pet", "treatment"):
        gone = sum(rows[name, step].sum() for name in ("served", "lost", "dead"))
        waiting = rows["waiting_at_end", step, "", 2034]
        assert rows["joined", step].sum() == pytest.approx(gone + waiting)


def test_more_capacity_never_treats_fewer_and_ample_capacity_is_no_limit(nation):
    models = [limited(nation, specialist_visits=n) for n in (0, 3000, 12_000, 25_000, 1e9)]
    starts = [total(model.run()["treatment_starts"]) for model in (*models, nation)]
    assert starts == sorted(starts)
    assert starts[0] == 0 < starts[1] < starts[-2] == starts[-1]


@pytest.mark.parametrize("limit", [{"specialist_visits": 10_000}, {"infusions": 300_000}])
def test_a_small_run_has_a_large_ones_waits_and_the_simulants_keep_to_the_queues(nation, limit):
    small, large = (limited(nation, **limit).sized(n).job() for n in (2000, 100_000))
    waits = [
        queues(job)["years_waited", "all"].sum() / queues(job)["served", "treatment"].sum()
        for job in (small, large)
    ]
    assert waits[0] == pytest.approx(waits[1], rel=0.2)
    started = total(large.table("treatment_starts"))
    error = 1 / np.sqrt(started * large.model_scale)
    assert started == pytest.approx(queues(large)["served", "treatment"].sum(), rel=3 * error)


def test_nobody_starts_who_has_lost_eligibility_by_their_turn(backlog):
    terms = {"early_therapy": {"enabled": True, "coverage": 1, "stages": ["mci"]}}
    model = limited(backlog, specialist_visits=200_000).set(terms | {"stages.mci.mean_years": 4})
    job = model.sized(20_000, 2030).job()
    # The queue falls as n' = −n/4 − 200,000, and so empties after 4 ln(1 + 5/4) years.
    served = 200_000 * 4 * np.log(1 + 5 / 4)
    assert queues(job)["served", "specialist"].sum() == pytest.approx(served, rel=0.015)
    assert total(job.table("treatment_starts")) == pytest.approx(served, rel=0.03)


def test_treatment_under_way_keeps_its_place_when_a_limit_falls(nation):
    cut = [{"year": 2027, "value": 1e7}, {"year": 2031, "value": 0}]
    job = limited(nation, infusions=cut).job()
    assert total(job.table("treatment_starts"), "year").index.max() == 2030
    assert (
        total(job.table("treatment_time"), year=2032) > 0 < total(job.table("infusions"), year=2032)
    )
    assert any("keeps its place" in note.text for note in work_out([job], "").notes)


@pytest.mark.parametrize("limit", ["specialist_visits", "infusions"])
def test_the_capacity_that_is_said_to_be_needed_holds_the_wait(nation, limit):
    model = nation.sized(20_000)
    needed = queues(model.job()).xs(("capacity_needed", limit, 2034), level=[0, 2, 3]).iloc[0]

    def longest_wait(capacity):
        rows = queues(limited(model, **{limit: capacity}).job())
        return 12 * (rows["years_waited", "all", ""] / rows["served", "treatment", ""]).max()

    assert longest_wait(needed) <= 6 < longest_wait(0.7 * needed)


def test_people_without_ad_use_visits_and_tests_as_in_the_funnel(nation):
    chosen = {f"diagnostic_testing.{test}.coverage": 0 for test in ("csf", "pet")}
    job = nation.set(chosen | {f"{LECANEMAB}diagnostic_testing.work_up.tests": ["pet"]}).job()
    visits, scans = (total(job.table(name), "entity") for name in ("specialist_visits", "tests"))
    assert (visits.sum(), scans.sum()) == pytest.approx(
        (visits.alzheimers * 14.9 / 3, visits.alzheimers * 6.7 / 3), rel=0.002
    )


def test_a_step_of_ones_own_has_its_price_and_its_limit(nation):
    step = {"pathway.steps.genotyping": {"before": "pet", "cost": 150}, "capacity.genotyping": 2000}
    spent = total(
        nation.set(step).job().table("intervention_cost"), "year", sub_entity="genotyping"
    )
    assert spent.tolist() == pytest.approx([150 * 2000] * 8)


def test_the_observed_path_is_slower_and_is_named(nation):
    jobs = [nation.set({"early_therapy.uptake": name}).job() for name in ("observed", "ramp")]
    slow, fast = (queues(job)["joined_with_ad"].sum() for job in jobs)
    assert slow < fast / 5
    found = work_out(jobs[:1], "")
    assert set(found.scenarios.tables["rollout"].uptake) == {"observed"}
    assert any("the observed path" in note.text for note in found.notes[:5])


def test_uptake_can_be_moved_and_scaled(nation):
    usual = queues(nation.job())["joined_with_ad", "all", ""]
    later = nation.set({"early_therapy.launch_year": 2030, "early_therapy.uptake_multiplier": 0.5})
    joined = queues(later.job())["joined_with_ad", "all", ""]
    assert joined[joined > 0].index.min() == 2030
    assert joined.loc[2030:2034].sum() == pytest.approx(usual.loc[2027:2031].sum() / 2, rel=0.2)


def test_the_limit_that_binds_is_the_tightest_and_not_the_one_with_the_longest_queue(nation):
    job = limited(nation, specialist_visits=12_000, pet_scans=5000).job()
    waiting = queues(job)["years_waiting"].groupby("step").sum()
    assert waiting.idxmax() == "specialist"
    assert work_out([job], "").scenarios.tables["bottleneck"]["limit"][0] == "pet_scans"


def test_a_limit_of_0_treats_nobody_and_says_why(nation):
    found = work_out([limited(nation, pet_scans=0).job()], "")
    assert "no capacity for PET scans" in found.notes[0].text
    row = found.scenarios.tables["bottleneck"].iloc[0]
    assert (row["limit"], row.is_anyone_treated, pd.isna(row.clears_in)) == (
        "pet_scans",
        False,
        True,
    )


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"capacity.pet_scans": -1}, r"capacity\.pet_scans is -1"),
        ({"capacity.csf_tests": 10}, r"capacity\.csf_tests limits a step that the pathway"),
        ({"capacity.specialist_visit": 10}, "Did you mean specialist_visits"),
        ({"capacity.infusions": [{"year": 2030, "value": 1}, {"year": 2028, "value": 1}]}, "rise"),
        ({"capacity.infusions": [{"value": 1}]}, "a year and a value"),
        ({"pathway.steps.x.before": "csf"}, "the steps are blood, specialist, pet, treatment"),
        ({"early_therapy.uptake": "observed", "early_therapy.coverage": 0.1}, "Keep one"),
        ({"early_therapy.uptake_multiplier": 6}, "at most 5"),
    ],
)
def test_a_pathway_that_makes_no_sense_is_refused(nation, settings, message):
    with pytest.raises(UserError, match=message):
        nation.sized(20).set(settings).start()


def test_a_budget_adds_up_and_names_the_step_that_binds(workplace):
    prices = {"annual_cost": 20_000, "infusion_cost": 200, "mri_cost": 250, "aria.cost": 700}
    given = {f"early_therapy.{name}": price for name, price in prices.items()} | {
        "diagnostic_testing.blood.cost": 100,
        "diagnostic_testing.pet.cost": 1000,
        "capacity.specialist_visits": 12_000,
        "capacity.annual_cost": 1e6,
        "population.population_size": 2000,
    }
    branches = (ROOT / "model_specifications/branches/budget.yaml").read_text()
    (workplace / "b.yaml").write_text(
        branches.replace(", donanemab", "").replace("count: 6", "count: 5")
    )
    options = [word for name, value in given.items() for word in ("--set", f"{name}={value}")]
    said = alzsim("sweep", "drugs", "b.yaml", "-o", "out", "--workers", 1, *options).output
    assert "binds is that on visits to specialists" in " ".join(said.split())
    assert "ICER" not in said
    budget = pd.read_csv("out/budget.csv").set_index(["section", "line", "year"])
    means, years = budget["mean"].unstack(), [str(year) for year in range(2027, 2032)]
    cost, funnel = means.loc["cost"], means.loc["funnel"]
    assert cost.drop("total").sum().tolist() == pytest.approx(cost.loc["total"].tolist())
    assert cost[years].sum(axis=1).tolist() == pytest.approx(cost.total.tolist())
    assert cost.loc["capacity_year", years].tolist() == pytest.approx([1e6] * 5)
    each = means.loc[("per_patient", "total"), "2031"]
    assert each * funnel["2031"].people_treated == pytest.approx(cost["2031"]["total"])
    order = ["population", "people_with_symptoms", "people_eligible", "come_forward", "starts"]
    assert funnel["2031"][order].is_monotonic_decreasing
    ledger = alz.load_results("out")["ledger"].query("year == 2031 and account == 'cost'")
    spent = total(ledger.query("kind != 'unpaid_care'"), ["scenario", "random_seed"])
    extra = spent["lecanemab"] - spent["baseline"]
    rollout = pd.read_csv("out/rollout.csv").set_index(["measure", "year"])
    for row in (budget.loc["cost", "total", "2031"], rollout.loc["net_budget", 2031]):
        assert (row["mean"], row.standard_error) == pytest.approx((extra.mean(), extra.sem()))
    assert pd.read_csv("out/bottleneck.csv").qalys_lost[0] > 0
    assert "Can the clinics deliver" in (workplace / "out/report.html").read_text("utf-8")
