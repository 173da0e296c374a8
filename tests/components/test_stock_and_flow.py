import numpy as np
import pytest
from vivarium.engine import Component

from tests.support import total
from vivarium_alzheimers.errors import UserError

INCIDENCE, MORTALITY, DYING = 0.04, 0.03, 0.15


def stock(**settings):
    return {f"stock_and_flow.{name.replace('__', '.')}": value for name, value in settings.items()}


def closed_forms(years, people, incidence=INCIDENCE, mortality=MORTALITY, dying=DYING):
    """Appendix A.4 as printed: CN(t), D(t), P(t) and M(t)."""
    leaving = incidence + mortality
    free, surviving = np.exp(-years * leaving), np.exp(-years * dying)
    gap = leaving - dying
    return (
        people * free,
        people * mortality / leaving * (1 - free),
        people * incidence / gap * (surviving - free),
        people * incidence / leaving * (1 + dying / gap * free - leaving / gap * surviving),
    )


@pytest.fixture(scope="module")
def paper(model):
    return model.plus("StockAndFlow", "EvendenMmse", "StageObserver").sized(10_000)


@pytest.fixture(scope="module")
def level(paper):
    return paper.set(stock(incidence=INCIDENCE, mortality=MORTALITY, dementia_mortality=DYING))


@pytest.mark.parametrize("step", [30.4375, 100, 1000])
def test_stocks_and_simulants_follow_the_closed_forms_at_any_step(level, step):
    results = level.set({"time.step_size": step}).run()
    _, other_deaths, ill, deaths = closed_forms(5, 10_000)
    free = total(results["susceptible_headcount"], "year")
    assert free.to_numpy() == pytest.approx(closed_forms(np.arange(5), 10_000)[0])
    assert total(results["susceptible_deaths"]) == pytest.approx(other_deaths)
    assert total(results["headcount"], year=2029, moment="end") == pytest.approx(ill, abs=1)
    assert total(results["deaths"]) == pytest.approx(deaths, abs=1)
    assert total(results["person_time"]) == pytest.approx(deaths / DYING, rel=0.005)


def test_deaths_beyond_the_rate_without_dementia_are_put_down_to_it(level):
    deaths = level.sized(100_000).run()["deaths"]
    share, count = 1 - MORTALITY / DYING, total(deaths)
    error = np.sqrt(share * (1 - share) / count)
    assert total(deaths, entity="alzheimers") / count == pytest.approx(share, abs=4 * error)


def test_a_cohort_meets_each_bands_rates_for_five_years(paper):
    results = paper.sized(10_000, 2039).run()
    at_65 = 10_000 * np.exp(-5 * 0.008)
    at_70, _, ill, deaths = closed_forms(5, at_65, 0.005, 0.012, 0.018)
    deaths_at_70 = closed_forms(5, at_70, 0.008, 0.020, 0.030)[3] + ill * (1 - np.exp(-5 * 0.030))
    by_age = total(results["deaths"], "age_group")
    assert by_age.to_dict() == pytest.approx({"65_to_69": deaths, "70_to_74": deaths_at_70}, abs=1)


def test_each_parameter_set_has_its_own_rates_and_results_are_their_mean(level):
    grid = stock(multipliers__incidence=[0.5, 2], multipliers__dementia_mortality=1.2, replicates=2)
    job = level.set({**grid, "observers.include": ["parameter_set"]}).job()
    by_set = 4 * total(job.table("deaths"), "parameter_set")
    expected = {
        f"{factor} x 1 x 1.2 #{copy}": closed_forms(
            5, 10_000, factor * INCIDENCE, dying=1.2 * DYING
        )[3]
        for factor in (0.5, 2)
        for copy in (1, 2)
    }
    assert by_set.to_dict() == pytest.approx(expected, abs=1)


def test_new_cohorts_grow_and_mortality_falls_at_each_ageing(level):
    changes = stock(new_cohort_growth=0.02, mortality_decline=0.03)
    heads = level.set(changes).sized(10_000, 2035).run()["susceptible_headcount"]
    first, second = (np.exp(-5 * (INCIDENCE + MORTALITY * 0.97**years)) for years in (0, 5))
    expected = 10_000 * np.array([1.02**10, 1.02**5 * second, first * second])
    assert total(heads, "age_group", year=2035).to_numpy() == pytest.approx(expected)


@pytest.mark.parametrize(("sex", "shares"), [("female", (1, 0)), ("mixed", (0.5, 0.5))])
def test_each_sex_has_its_own_rates(level, sex, shares):
    rates = {"Female": 0.08, "Male": 0.02}
    rows = [{"sex": name, "value": rate} for name, rate in rates.items()]
    deaths = level.set(stock(sex=sex, incidence=rows)).run()["deaths"]
    for (name, rate), share in zip(rates.items(), shares, strict=True):
        expected = closed_forms(5, 10_000 * share, rate)[3]
        assert total(deaths, sex=name) == pytest.approx(expected, abs=1)


@pytest.mark.parametrize("dying", [{"dementia_mortality": 0.2}, {"dementia_mortality_ratio": 3}])
def test_corrected_mortality_gives_the_whole_populations_deaths(paper, dying):
    settings = stock(start="cross_section", all_cause_mortality=0.05, prevalence=0.1, **dying)
    one_month = {"time.end.year": 2025, "time.end.month": 2, "time.end.day": 1}
    results = paper.sized(200_000).set(settings | stock(incidence=0) | one_month).run()
    deaths = total(results["deaths"]) + total(results["susceptible_deaths"])
    assert deaths == pytest.approx(200_000 * 0.05 * 31 / 365, rel=0.015)


def test_a_cross_section_stands_for_the_real_population(paper):
    structure = [
        {"sex": "Female", "age_start": 50, "age_end": 85, "value": 3000},
        {"sex": "Male", "age_start": 80, "age_end": 85, "value": 1000},
    ]
    settings = {**stock(start="cross_section"), "population.structure": structure}
    job = paper.sized(40_000, 2025).set(settings).job()
    ill = total(job.table("headcount"), "age_group", moment="start")
    # Dementia UK's prevalence, in Table 3. A simulant stands for two people.
    expected = [15_000 * 0.017, 15_000 * 0.03, 15_000 * 0.06, 20_000 * 0.112]
    assert ill.to_numpy() == pytest.approx(expected, abs=2)
    assert total(job.table("susceptible_headcount")) == pytest.approx(80_000 - sum(expected))
    assert total(job.table("susceptible_headcount"), sex="Male") == pytest.approx(5000 * 0.888)


def test_a_cross_section_starts_near_the_severity_that_removal_keeps_up(paper):
    settings = stock(start="cross_section", new_cohort_growth=0)
    results = paper.sized(100_000, 2054).set(settings).run()
    years = results["person_time"].query("age_group in ['80_to_84', '85_to_89']")
    first, settled = (total(years, "severity", year=year) for year in (2025, 2052))
    assert (first / first.sum()).to_numpy() == pytest.approx(settled / settled.sum(), abs=0.04)


def test_vivarium_knows_every_simulant_when_there_are_more_than_the_population_size(paper):
    settings = stock(start="cross_section", prevalence=0.5, dementia_mortality=0.1, replicates=5)
    simulation = paper.sized(100, 2026).set(settings).finish()
    alive = simulation.get_population(["is_alive"]).is_alive.sum()
    assert alive == total(simulation.get_results()["headcount"], year=2026, moment="end") > 100


@pytest.mark.parametrize(("removal", "ratio"), [("even", (0.9, 1.1)), ("by_severity", (3, 30))])
def test_severity_decides_who_dies_and_not_how_many(level, removal, ratio):
    settings = {**stock(removal=removal), "observers.include": ["progression_class"]}
    results = level.sized(200_000).set(settings).run()
    deaths, years = (total(results[n], "progression_class") for n in ("deaths", "person_time"))
    assert deaths.sum() == pytest.approx(closed_forms(5, 200_000)[3], abs=1)
    rates = deaths / years
    assert ratio[0] < rates["fast"] / rates["slow"] < ratio[1]


def test_hyles_stage_lengths_can_set_severity(level):
    timed = level.without("EvendenMmse").plus("TimedSeverity").sized(100_000)
    fixed = {"timed_severity.mild.mean_months": 24, "timed_severity.mild.sd_months": 0}
    results = timed.set({**fixed, **stock(removal="even"), "time.step_size": 30.4375}).run()
    past_mild = results["headcount"].query(
        "year == 2029 and moment == 'end' and severity != 'mild'"
    )
    # Those with dementia two years before who survive, as of the last month's middle.
    since = 2 + 1 / 24
    expected = closed_forms(5 - since, 100_000)[2] * np.exp(-since * DYING)
    assert total(past_mild) == pytest.approx(expected, abs=4 * np.sqrt(expected) / 2)


def test_people_die_on_time_even_if_everyone_scores_30(level):
    terms = {"intercept": 30, "intercept_sd": 0, "slope": 0, "slope_sd": 0, "quadratic": 0}
    kinds = ("slow", "intermediate", "fast")
    flat = {f"mmse.evenden.{kind}.{name}": n for kind in kinds for name, n in terms.items()}
    deaths = total(level.set(flat).run()["deaths"])
    assert deaths == pytest.approx(closed_forms(5, 10_000)[3], abs=1)


def test_a_modifier_of_the_mortality_pipeline_changes_how_many_die(level):
    class Halving(Component):
        def setup(self, builder):
            builder.value.register_attribute_modifier("mortality_rate", lambda index: 0.5)

    deaths = total(level.plus(Halving).run()["deaths"])
    assert deaths == pytest.approx(closed_forms(5, 10_000, dying=DYING / 2)[3], abs=1)


def test_deaths_can_be_left_to_another_component(paper):
    settings = stock(incidence=INCIDENCE, mortality=MORTALITY, removal="none")
    settings |= {"mortality.rates": DYING, "mortality.remove_dementia_deaths": False}
    deaths = total(paper.plus("Mortality").sized(100_000).set(settings).run()["deaths"])
    expected = closed_forms(5, 100_000)[3]
    assert deaths == pytest.approx(expected, abs=4 * np.sqrt(expected))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (stock(entry_age=50), "incidence has no value for females aged 50"),
        (stock(incidence=0.01), "dementia_mortality has no value for females aged 60"),
        (stock(mortality=12), "not for 1,000"),
        (stock(mortality=0.1, all_cause_mortality=0.1), "not both"),
        (stock(dementia_mortality=0.1, dementia_mortality_ratio=2), "not both"),
        (stock(prevalence=0.1), "prevalence has no effect"),
        (stock(start="cross_section", prevalence=5), "share below 1"),
        (stock(all_cause_mortality=0.01, prevalence=0.5, dementia_mortality=1), "is less than"),
        (stock(mortality_decline_from=2026), "has no effect"),
        (stock(multipliers__incidence=[1, 1]), "rising"),
        (stock(replicates=10**6), "parameter sets"),
        (stock(removal="none"), "nobody with dementia would die"),
        ({"population.structure": 100}, "unless stock_and_flow.start"),
        ({**stock(start="cross_section"), "population.structure": 0}, "has nobody"),
        ({"population.population_size": 10**12}, "GB"),
        ({"time.start.month": 7}, "1 January"),
        ({"timing": "cycles"}, "continuous"),
    ],
)
def test_mistakes_are_refused_before_the_first_step(paper, settings, message):
    with pytest.raises(UserError, match=message):
        paper.set(settings).start()


def test_parts_that_do_not_fit_are_named(paper):
    with pytest.raises(UserError, match=r"Mortality\(\) would count deaths twice"):
        paper.plus("Mortality").start()
    with pytest.raises(UserError, match="EvendenMmse"):
        paper.without("EvendenMmse").start()
