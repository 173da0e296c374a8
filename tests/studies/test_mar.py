from itertools import product

import numpy as np
import pandas as pd
import pytest
import yaml
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from tests.support import modifier, total
from vivarium_alzheimers.analysis import thal
from vivarium_alzheimers.analysis.curves import survival_curve
from vivarium_alzheimers.artifact_format import open_artifact
from vivarium_alzheimers.cli.thal import thal as thal_command
from vivarium_alzheimers.equations.backdating import GammaLead
from vivarium_alzheimers.equations.mortality import (
    fit_gompertz,
    gompertz_cumulative_hazard,
    gompertz_years,
)
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.trees import flatten

WOMENS_ONSET, WOMENS_DEATH = (-16.72, 0.157), (-11.922, 0.108)


def near_share(share, people):
    return pytest.approx(share, abs=4 * np.sqrt(share * (1 - share) / people))


def spared(curve, first_age, age):
    """Gompertz survival, from SciPy."""
    log_alpha, beta = curve
    level = np.exp(log_alpha + beta * first_age) / beta
    return stats.gompertz.sf(age - first_age, level, scale=1 / beta)


def womens_prevalence(age):
    def alive_after(onset):
        median = 42.767 - 0.709 * onset + 0.003 * onset**2
        density = np.exp(-16.72 + 0.157 * onset) * spared(WOMENS_ONSET, 50, onset)
        return density * 0.5 ** ((age - onset) / median)

    cases = integrate.quad(alive_after, 50, age)[0]
    return cases / (cases + spared(WOMENS_ONSET, 50, age))


def only_women_aged(age):
    bands = [(0, age, 0), (age, age + 1, 1000), (age + 1, 125, 0)]
    rows = [{"sex": "Female", "age_start": a, "age_end": b, "value": v} for a, b, v in bands]
    men = {"sex": "Male", "age_start": 0, "age_end": 125, "value": 0}
    return {"population.structure": [*rows, men]}


def heads(results, year, moment="end", **where):
    return total(results["headcount"], year=year, moment=moment, **where)


@pytest.fixture(scope="module")
def mar(model):
    return model.shipped("mar_projection").sized(1000, last_year=2009)


@pytest.fixture(scope="module")
def women_of_70(mar):
    cohort = {"cohort.stage": "susceptible", "cohort.female_share": 1, "cohort.age.mean": 70}
    parts = mar.without("WholePopulation", "DementiaSurvival")
    return parts.plus("ClosedCohort", "CohortObserver").set(cohort).sized(30_000, 2018)


def test_the_mended_equation_gives_a_man_of_60_a_median_of_22_years():
    assert gompertz_years(np.log(2), 60, -10.022, 0.09) == pytest.approx(22.2, abs=0.05)


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.floats(1e-6, 20), st.floats(0, 110), st.floats(-20, -5), st.floats(0.01, 0.2))
def test_a_drawn_time_spends_exactly_its_hazard(allowance, age, log_alpha, beta):
    years = gompertz_years(allowance, age, log_alpha, beta)
    assert gompertz_cumulative_hazard(age, years, log_alpha, beta) == pytest.approx(allowance)


@settings(derandomize=True, max_examples=25, deadline=None)
@given(st.floats(-20, -5), st.floats(0.01, 0.2))
def test_a_fit_recovers_the_curve_that_made_the_rates(log_alpha, beta):
    ages = np.arange(62.5, 95, 5)
    assert fit_gompertz(ages, np.exp(log_alpha + beta * ages)) == pytest.approx((log_alpha, beta))


def test_prevalence_at_entry_and_later_follows_the_integral(mar):
    results = mar.set(only_women_aged(85)).sized(60_000, 2013).run()
    for year, moment, age in ((2009, "start", 85.5), (2013, "end", 90.5)):
        people = heads(results, year, moment)
        share = heads(results, year, moment, sub_entity="dementia") / people
        assert share == near_share(womens_prevalence(age), people)


@pytest.mark.parametrize("step_days", [30.4375, 365.25])
def test_death_and_onset_follow_their_curves_at_any_step(women_of_70, step_days):
    job = women_of_70.set({"time.step_size": step_days}).sized(30_000, 2013).job()
    assert survival_curve(job)[5] == near_share(spared(WOMENS_DEATH, 70, 75), 30_000)
    last = job.table("headcount").query("year == 2013 and moment == 'end'")
    share = total(last, sub_entity="dementia") / total(last)
    assert share == near_share(1 - spared(WOMENS_ONSET, 70, 75), total(last))


def test_mci_and_thal_phases_lie_before_onset_by_their_lead_times(women_of_70):
    def begun(lead_survival):
        def density(years):
            onset = np.exp(-16.72 + 0.157 * (70 + years)) * spared(WOMENS_ONSET, 70, 70 + years)
            return onset * lead_survival(years)

        return integrate.quad(density, 0, 50)[0]

    people = women_of_70.start().get_population(["stage", "thal_phase"])
    assert (people.stage == "mci").mean() == near_share(begun(stats.expon(0, 5).sf), 30_000)
    first, second = stats.gamma(1.05, 0, 25.4 / 1.05).sf, stats.gamma(1, 0, 14.6).sf
    phases = people.thal_phase.astype(int)
    assert (phases >= 1).mean() == near_share(begun(first), 30_000)
    assert (phases >= 2).mean() == near_share(begun(lambda t: min(first(t), second(t))), 30_000)


@pytest.mark.parametrize("timing", ["continuous", "cycles"])
def test_people_balance_and_phases_agree_with_stages(mar, timing):
    results = mar.set({"timing": timing}).sized(5000, 2015).run()
    joined, died = total(results["entrants"]), total(results["deaths"])
    assert heads(results, 2015) == heads(results, 2009, "start") + joined - died
    for table in ("person_time", "headcount"):
        phases = results[table].groupby("sub_entity", observed=True).thal_phase.unique().map(set)
        assert (phases["susceptible"], phases["dementia"]) == ({0}, {3})
        assert phases["bbbm"] == {1, 2, 3}


def test_the_population_and_each_years_40_year_olds_are_the_countrys(mar, artifact):
    job = mar.sized(20_000, 2011).job()
    people = open_artifact(artifact).load("population.structure").reset_index()
    at_start = total(job.table("headcount"), year=2009, moment="start")
    assert at_start == pytest.approx(total(people[people.age_start >= 40], year_start=2009))
    for year, joined in total(job.table("entrants"), by="year").items():
        expected = total(people, year_start=year, age_start=40)
        assert joined == pytest.approx(expected, abs=2 / job.model_scale)


def test_a_multiplier_of_mortality_moves_the_drawn_deaths(women_of_70):
    doubled = women_of_70.plus(modifier("mortality_rate", lambda index: 2.0))
    alive = survival_curve(doubled.job())[10]
    assert alive == near_share(spared(WOMENS_DEATH, 70, 80) ** 2, 30_000)


def test_curves_are_fitted_to_the_middles_of_a_tables_age_groups(mar):
    tables = {
        "onset.fit_to": "dementia.european_incidence",
        "gompertz_mortality.fit_to": [
            {"age_start": age, "age_end": age + 10, "value": float(np.exp(-9 + 0.08 * (age + 5)))}
            for age in (50, 60, 70)
        ],
    }
    fitted = mar.set(tables).job().details["fitted"]
    line = stats.linregress(np.arange(67.5, 90, 5), np.log([1.6, 3.4, 8.8, 22.4, 35.2]))
    assert fitted["onset.male.beta"] == pytest.approx(line.slope)
    assert fitted["onset.female.log_alpha"] == pytest.approx(line.intercept - np.log(1000))
    people = mar.set(tables).start().get_population(["age", "stage", "mortality_rate"])
    well = people[people.stage != "dementia"]
    assert well.mortality_rate.to_numpy() == pytest.approx(np.exp(-9 + 0.08 * well.age.to_numpy()))


def test_the_calibration_recovers_the_lead_times_behind_a_simulated_prevalence(mar):
    truth = {}
    for phase, (years, fall) in enumerate([(30, 0.5), (20, 0.4), (12, 0.3)], 1):
        truth[f"thal.by_age.phase_{phase}.years_at_65"] = years
        truth[f"thal.by_age.phase_{phase}.fall_per_year"] = fall
    spain = mar.set(truth | {"thal.leads": "by_age"}).sized(100_000)
    last = spain.run()["headcount"].query("moment == 'end'")
    shares = {
        f"phase_{phase}": total(last[last.thal_phase.astype(int) >= phase], by="age_group")
        for phase in (1, 2, 3)
    }
    observed = 100 * pd.DataFrame(shares).div(total(last, by="age_group"), axis=0).iloc[:11]
    fit = thal.calibrate(spain.set(thal.COUNTING).job(), "by_age", observed, seed=0)
    assert {name: fit.settings[name] for name in truth} == pytest.approx(truth, rel=0.05)
    assert fit.settings["thal.by_age.year"] == 2010


def test_gamma_leads_keep_a_plausible_shape_when_shipped_and_when_fitted(mar):
    job = mar.set(thal.COUNTING | {"thal.leads": "gamma"}).sized(30_000).job()
    shipped = {row["name"]: row["value"] for row in job.details["parameters"]}
    fitted = thal.calibrate(job, "gamma", thal.braak_prevalence(), seed=0).settings
    for leads, phase in product((shipped, fitted), (1, 2, 3)):
        mean, shape = (leads[f"thal.gamma.phase_{phase}.{n}"] for n in ("mean_years", "shape"))
        median = stats.gamma.median(shape, scale=mean / shape)
        assert shape >= 1 and median > 1
        assert GammaLead(mean, shape).median_years() == pytest.approx(median)


def test_the_command_prints_settings_that_a_specification_accepts(mar, artifact):
    arguments = ["-i", str(artifact), "--set", "population.population_size=50000"]
    result = CliRunner().invoke(thal_command, arguments, catch_exceptions=False)
    fitted = dict(flatten(yaml.safe_load(result.stdout)))
    assert fitted["thal.by_age.phase_1.years_at_65"] == pytest.approx(26.3, abs=1)
    assert "RMSE" in result.stderr
    assert mar.set(fitted).job().details["settings"].items() >= fitted.items()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["hyle"], "no Thal phases"),
        (["--set", "thal.leads=gamma"], "Use --leads"),
        (["--set", "population.youngest_age=60"], "nobody aged 40 to 44"),
    ],
)
def test_a_calibration_that_cannot_work_says_why(artifact, arguments, message):
    small = ["-i", str(artifact), "--set", "population.population_size=2000"]
    with pytest.raises(UserError, match=message):
        CliRunner().invoke(thal_command, arguments + small, catch_exceptions=False)


def test_leads_by_age_in_a_projection_are_flagged(mar):
    notes = mar.set({"thal.leads": "by_age"}).sized(200, 2012).job().details["assumptions"]
    assert any("describe 1 January 2010 only" in note for note in notes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"onset.female.log_alpha": 16.72}, "at most 0"),
        ({"thal.by_age.phase_1.years_at_65": 20}, "no effect while thal.leads is gamma"),
        ({"dementia_survival.female.b2": 0.002}, "no survival after onset"),
        ({"onset.fit_to": 0.01}, "at least two age groups"),
        ({"onset.fit_to": "hyle.baseline_utility"}, "must rise with age"),
        ({"onset.fit_to": "hyle.incidence_act", "onset.male.beta": 0.1}, "Keep one"),
        ({"onset.fit_to": "hyle.incidence_act", "onset.fit_ages": [60]}, "two ages"),
        ({"gompertz_mortality.fit_ages": [50, 90]}, "no effect without"),
        ({"population.structure": 0}, "nobody aged 40"),
    ],
)
def test_a_bad_setting_is_refused_before_the_first_step(mar, changes, message):
    with pytest.raises(UserError, match=message):
        mar.set(changes).start()


@pytest.mark.parametrize("rival", ["Stages", "Incidence", "Mortality"])
def test_two_components_for_one_event_are_refused(mar, rival):
    with pytest.raises(UserError, match="Keep only one"):
        mar.plus(rival).start()


def test_prevalent_cases_need_the_survival_that_they_are_drawn_from(mar):
    with pytest.raises(UserError, match="in place of DementiaMortality"):
        mar.without("DementiaSurvival").plus("TimedSeverity", "DementiaMortality").start()


def test_spains_death_rates_are_flagged_in_another_country_unless_replaced(mar):
    own = {"gompertz_mortality.fit_to": "cause.all_causes.cause_specific_mortality_rate"}
    notes = [" ".join(model.job().details["assumptions"]) for model in (mar, mar.set(own))]
    assert ["Spain" in text for text in notes] == [True, False]


def test_prevalent_cases_are_as_far_along_a_course_as_their_onset_implies(mar):
    lengths = {"timed_severity.mild.mean_months": 36, "timed_severity.mild.sd_months": 0}
    simulation = mar.plus("TimedSeverity").set(only_women_aged(90) | lengths).start()
    people = simulation.get_population(["stage", "severity", "years_in_stage"])
    cases = people[people.stage == "dementia"]
    assert set(cases.severity[cases.years_in_stage < 3]) == {"mild"}
    assert set(cases.severity[cases.years_in_stage > 3.5]) == {"moderate", "severe"}
