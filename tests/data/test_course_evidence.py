"""Evidence on the course of dementia: the shipped, and a user's own."""

import io
import re

import numpy as np
import pandas as pd
import pytest

import vivarium_alzheimers as alz
from tests.support import alzsim
from vivarium_alzheimers.data.overrides import overridden
from vivarium_alzheimers.data.recipe import make_recipe
from vivarium_alzheimers.errors import UserError

THREE_YEARS = {"median_years": 3.0, "age": 80, "lower": 2.8, "upper": 3.2}


def course_fit(contents):
    return pd.DataFrame(contents["metadata.course_fit"]).set_index("measure")


def printed_course(artifact):
    table = pd.read_csv(io.StringIO(alzsim("course", "-i", artifact).stdout))
    return table.set_index(["cause", "start", "sex", "age"]).sort_index()


def test_the_default_meets_its_shares_and_men_die_sooner(default, artifact):
    fitted = course_fit(default).fitted
    published = {"mild_share": 0.504, "severe_share": 0.193, "diagnosed_share": 0.631}
    assert fitted[list(published)].to_dict() == pytest.approx(published, abs=0.01)
    course = printed_course(artifact)
    assert list(course) == ["median_years", "mean_years", "years_in_care_home"]
    assert len(course) == 3 * 2 * 2 * 8
    years = course.mean_years
    assert (years.xs("Male", level="sex") < years.xs("Female", level="sex")).all()
    assert (years["other"] < years["all"]).all() and (years["all"] < years["ad"]).all()
    assert (years.xs("diagnosis", level="start") < years.xs("onset", level="start")).all()


def test_a_users_survival_comes_back_with_prevalence_still_fitted(tmp_path):
    path = alz.make_artifact("Japan", draws=1, output=tmp_path, survival=[THREE_YEARS | {
        "median_years": 4.5, "lower": 4.2, "upper": 4.8, "sex": "male", "start": "diagnosis"
    }])  # fmt: skip
    median = printed_course(path).median_years["all", "diagnosis", "Male", 80]
    assert median == pytest.approx(4.5, rel=0.02)
    assert re.search(r"65\+ +0\.120\d+ +0\.120\d+ +1\.00", alzsim("show", path).stdout)


@pytest.mark.parametrize(
    ("keys", "measure", "value"),
    [
        ({"survival": [THREE_YEARS]}, "median_survival", 3.0),
        ({"survival": {"mean_years": 7, "age": 75, "counts": "ad"}}, "mean_survival", 7),
        ({"severity_mix": {"mild": 0.55, "moderate": 0.32, "severe": 0.13}}, "severe_share", 0.13),
        ({"care_home_share": 0.2}, "care_home_share", 0.2),
        ({"admission": {"age": 80, "years": 3, "share": 0.3}}, "admitted_share", 0.3),
        ({"diagnosed_share": {"value": 0.8, "from_age": 65}}, "diagnosed_share", 0.8),
    ],
)
def test_a_users_figure_replaces_the_shipped_one(contents_of, keys, measure, value):
    found = contents_of(**keys)
    row = course_fit(found).loc[measure]
    assert row.is_own and row.fitted == pytest.approx(value, rel=0.03)
    assert not found["metadata.warnings"]


def test_no_draw_drifts_however_long_mci_lasts(contents_of):
    length = {"value": 3.85, "lower": 1.5, "upper": 9, "distribution": "uniform"}
    total = {"people": 4_432_000, "lower": 4_431_000, "upper": 4_433_000, "year": 2022}
    found = contents_of(
        "Japan", 40, parameters={"stages.mci.mean_years": length}, dementia_total=total
    )
    people = found["population.structure"].xs(2022, level="year_start").value.to_numpy()

    def count(key):
        return people @ found[f"cause.{key}"].to_numpy()

    ill = count("alzheimers_dementia.prevalence") + count("other_dementias.prevalence")
    assert ill == pytest.approx(4_432_000, rel=0.01)
    # An exponential stay is left at a level rate, so each draw's flow follows from its own stock.
    years = found["parameters.values"].loc["stages.mci.mean_years"].to_numpy()
    assert np.ptp(years) > 6
    flow = count("alzheimers_mci.prevalence") / years
    assert count("alzheimers_dementia.incidence_rate") == pytest.approx(flow, rel=0.01)


def test_survival_longer_than_anyones_is_refused_with_a_value_that_fits(contents_of):
    with pytest.raises(UserError, match="life table") as refusal:
        contents_of(survival={"median_years": 20, "age": 80})
    nearest = float(re.search(r"would fit is about ([\d.]+\d)", str(refusal.value))[1])
    assert not contents_of(survival={"median_years": nearest, "age": 80})["metadata.warnings"]


def test_survival_too_short_for_the_life_table_is_warned_of(contents_of):
    (warning,) = contents_of("Japan", survival=[THREE_YEARS])["metadata.warnings"]
    assert "prevalence" in warning and "no room" in warning and "nearest value" in warning


def test_two_figures_that_conflict_are_both_named(contents_of):
    rows = [THREE_YEARS | {"source": "Ours"}, {"median_years": 7, "age": 80, "source": "Theirs"}]
    with pytest.raises(UserError, match=r"Theirs.*Ours.*nearest value"):
        contents_of(survival=rows)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"survival": [{"age": 80}]}, "either median_years or mean_years"),
        ({"survival": [THREE_YEARS | {"lower": 3.1}]}, "between them"),
        ({"survival": [THREE_YEARS | {"year": 1900}]}, "1950"),
        ({"severity_mix": [0.5, 0.3, 0.3]}, "sum to 1.1"),
        ({"care_home_share": 33}, "at most 1"),
        ({"diagnosed_share": -0.1}, "at most 1"),
        ({"diagnosed_share": 1}, r"most that can is 0\.9"),
        ({"ad_share": 1, "survival": THREE_YEARS | {"counts": "other"}}, "only AD"),
    ],
)
def test_a_bad_figure_is_refused(contents_of, keys, message):
    with pytest.raises(UserError, match=message):
        make_recipe({"location": "UK", **keys}, "The recipe")
        contents_of(**keys)


def test_figures_can_be_given_by_flags():
    flags = [
        "survival={median_years: 4, age: 80}",
        "diagnosed_share=0.5",
        "diagnosed_share.year=2020",
    ]
    recipe = overridden(None, {"location": "UK"}, flags)
    assert recipe.survival[0].value == 4
    assert (recipe.diagnosed_share.value, recipe.diagnosed_share.year) == (0.5, 2020)
