"""An area's results are the country's, weighted by its people."""

import numpy as np
import pandas as pd
import pytest

import vivarium_alzheimers as alz
from vivarium_alzheimers.analysis.all_dementia import all_dementia_measures
from vivarium_alzheimers.analysis.areas.national import by_sex_and_age
from vivarium_alzheimers.analysis.measures import job_measures
from vivarium_alzheimers.analysis.small_runs import SmallRuns
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.running.areas.run import AreaResults
from vivarium_alzheimers.running.areas.sharing import share_out


def means(results, name):
    rows = results.summary.query("area == @name and cause == 'ad'")
    return rows.set_index(["measure", "category", "year"])["mean"].sort_index()


def people(results, name):
    return means(results, name)["people", "dementia"]


def test_a_tenth_of_the_country_has_a_tenth_of_every_figure_in_every_year(shared, area, job):
    found = means(shared(area("Ash", 0.1)), "Ash").drop("tests")
    assert {"cost", "people_by_setting", "dalys"} <= set(found.index.unique("measure"))
    assert found.to_numpy() == pytest.approx(0.1 * job_measures(job)[found.index], rel=1e-3)


def test_all_dementia_leads_and_is_shared_out_as_ad_is(shared, area, job):
    results, national = shared(area("Ash", 0.1)), all_dementia_measures(job).drop("net_migrants")
    rows = results.summary.query("area == 'Ash' and cause == 'all'")
    found = rows.set_index(["measure", "category", "year"])["mean"]
    assert found[national.index].to_numpy() == pytest.approx(0.1 * national, rel=1e-3)
    leading = results.overview.people_first_year[0]
    assert leading == pytest.approx(results.overview.from_ad_first_year[0] / 0.65, rel=0.15)


def test_each_age_and_sex_is_weighted_by_its_own_people(shared, area, job):
    ash = area("Ash", 0.1)
    ash.loc[(ash.sex == "Female") & (ash.age == "90+"), "population"] *= 3
    time = job.table("person_time").query("sub_entity == 'dementia' and year == 2027")
    oldest = time.query("sex == 'Female' and age_group in ('90_to_94', '95_plus')").value.sum()
    expected = 0.1 * time.value.sum() + 0.2 * oldest
    assert people(shared(ash), "Ash")[2027] == pytest.approx(expected, rel=1e-3)


def test_a_share_moves_between_the_files_years_and_is_level_after_them(shared, area, job):
    results = shared(area("Ash", 0.1), area("Ash", 0.2, years=[2029]))
    shares = people(results, "Ash") / job_measures(job).sort_index()["people", "dementia"]
    assert list(shares) == pytest.approx([0.1, 0.125, 0.15, 0.175, 0.2, 0.2], rel=1e-3)
    assert any("after 2029" in note for note in results.assumptions)


def test_nobody_under_the_first_age_is_counted(shared, area, job):
    time = job.table("person_time").query("sub_entity == 'dementia' and year == 2025")
    expected = 0.1 * time[time.age_group.astype(str) >= "80"].value.sum()
    ash = area("Ash", 0.1)
    for results in (shared(ash, from_age=80), shared(ash[ash.age >= "80"])):
        assert people(results, "Ash")[2025] == pytest.approx(expected, rel=1e-3)
    with pytest.raises(UserError, match="starts at age 80"):
        shared(ash[ash.age >= "80"], from_age=65)


def test_a_factor_raises_its_area_and_the_county_that_holds_it(shared, area, whole):
    parts = [area("Ash", 0.01, 0.2), area("Elm", 0.02, -0.3)]
    tables = [whole("County", *parts), *parts]
    plain, raised = shared(*tables), shared(*tables, factors={"ash": 1.2})
    assert list(people(raised, "Ash") / people(plain, "Ash")) == pytest.approx([1.2] * 6)
    added = people(raised, "Ash") + people(plain, "Elm")
    assert list(people(raised, "County")) == pytest.approx(list(added))
    in_file = shared(*(t.assign(factor=f) for t, f in zip(tables, ("", 1.2, ""), strict=True)))
    pd.testing.assert_frame_equal(in_file.summary, raised.summary)


@pytest.mark.parametrize(
    ("factors", "message"), [({"Ashh": 1.1}, "Did you mean Ash"), ({"Ash": 110}, "0.25 to 4")]
)
def test_a_wrong_factor_is_refused(shared, area, factors, message):
    with pytest.raises(UserError, match=message):
        shared(area("Ash", 0.1), factors=factors)


def test_the_total_is_summed_within_each_draw(inputs_of, area, job):
    """Each draw moves women's cases up as it moves men's down, so the total holds still.

    Smoothing over the years moves each area's width by under 1%.
    """
    women, men = (area(name, 0.1) for name in ("Women", "Men"))
    women.loc[women.sex == "Male", "population"] = men.loc[men.sex == "Female", "population"] = 0
    central = by_sex_and_age(job)
    is_female = central.index.get_level_values("sex") == "Female"
    of_sex = central.groupby(["cause", "measure", "category", "year", "sex"]).transform("sum")
    moves = np.where(is_female, 1, -1) * (central / of_sex).fillna(0) * 10_000
    draws = pd.DataFrame(
        {n: central + z * moves for n, z in enumerate([0, *np.linspace(-1, 1, 39)])}
    )
    found = share_out(job, inputs_of(women, men), "", SmallRuns(draws, 2000))
    rows = AreaResults(found).summary.query(
        "cause == 'ad' and measure == 'people' and year == 2025"
    )
    width = rows[rows.category == "dementia"].set_index("area").eval("upper - lower")
    assert dict(width) == pytest.approx({"Women": 2000, "Men": 2000, "Total": 0}, abs=20)


def test_an_area_gets_its_share_of_a_roll_out(artifact, area, tmp_path):
    area("Ash", 0.25).to_csv(tmp_path / "ash.csv", index=False)
    settings = {"population.population_size": 3000, "time.end.year": 2027}
    settings["intervention.scenario"] = "lecanemab"
    results = alz.areas(tmp_path / "ash.csv", artifact=artifact, settings=settings)
    infusions = alz.run(artifact=artifact, settings=settings).tables["infusions"].value.sum()
    assert means(results, "Ash")["infusions"].sum() == pytest.approx(0.25 * infusions)
    assert infusions > 0


def test_draws_give_intervals_and_the_run_stops_with_the_file(workplace, area):
    area("Ash", 0.1, years=[2025, 2026]).to_csv("ash.csv", index=False)
    settings = {"population.population_size": 1000}
    results = alz.areas("ash.csv", country="Wales", settings=settings, draws=39, workers=1)
    rows = results.summary.query("measure == 'people' and category == 'dementia'")
    assert set(rows.year) == {2025, 2026}
    assert rows.eval("lower < mean < upper").all()
