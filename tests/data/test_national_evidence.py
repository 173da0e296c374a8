"""Each country's dementia rates, and the evidence that they rest on."""

import re

import numpy as np
import pandas as pd
import pytest
from vivarium.artifact import Artifact

from vivarium_alzheimers.data import artifact as artifacts
from vivarium_alzheimers.data import un
from vivarium_alzheimers.data.artifact import ensure_artifact, ensure_location_artifact
from vivarium_alzheimers.data.overrides import overridden
from vivarium_alzheimers.data.recipe import make_recipe
from vivarium_alzheimers.data.surveys import FOLDER, survey_of, surveys
from vivarium_alzheimers.equations.borrowing import borrowed_factor
from vivarium_alzheimers.errors import UserError


def people(contents, year):
    return contents["population.structure"].value.to_numpy().reshape(-1, 2, 111)[year - 1950]


def prevalence(contents, counts="dementia"):
    """By sex, age and draw."""
    causes = ["alzheimers_dementia", "other_dementias"][: 1 if counts == "ad" else 2]
    return sum(contents[f"cause.{c}.prevalence"].to_numpy() for c in causes).reshape(2, 111, -1)


def cases(contents, year, from_age=0, counts="dementia"):
    """By draw."""
    ill = people(contents, year)[..., None] * prevalence(contents, counts)
    return ill[:, from_age:].sum(axis=(0, 1))


def width(draws):
    """The 95% interval as a factor each way."""
    return np.exp(1.96 * np.log(draws).std())


@pytest.mark.parametrize(
    ("country", "year", "from_age", "published", "kind", "tolerance"),
    [
        ("China", 2018, 60, 15.07e6, "national_total", 0.002),
        ("Japan", 2022, 65, 4_432_000, "national_total", 0.001),
        ("Australia", 2022, 0, 401_300, "national_total", 0.001),
        ("Brazil", 2019, 60, 1_757_480, "national_by_age", 0.001),
    ],
)
def test_a_country_has_its_sources_total(
    contents_of, country, year, from_age, published, kind, tolerance
):
    found = contents_of(country)
    assert cases(found, year, from_age)[0] == pytest.approx(published, rel=tolerance)
    evidence = found["metadata.evidence"]
    assert evidence["kind"] == kind and evidence["statement"] == found["metadata.assumptions"][0]
    assert evidence["source"] in evidence["statement"]
    assert any(evidence["source"] in source["source"] for source in found["metadata.sources"])


def test_the_usa_has_its_national_surveys_and_says_why_another_figure_is_quoted(contents_of):
    usa, chicago = contents_of("USA"), contents_of("USA", dementia="us_chicago")
    assert cases(usa, 2016, 65) == pytest.approx(0.1 * people(usa, 2016)[:, 65:].sum(), rel=0.001)
    assert "--dementia us_chicago" in usa["metadata.evidence"]["statement"]
    assert cases(chicago, 2020, 65, "ad") == pytest.approx(6.07e6, rel=0.1)
    assert "cause.other_dementias.prevalence" not in chicago


def test_each_member_of_the_eu_has_a_curve_that_gives_their_joint_total(contents_of):
    union = survey_of("Malta")
    assert union.population().sum() == pytest.approx(448e6, rel=0.02) and len(union.countries) == 27
    for member in ("Malta", "Germany"):
        total = (union.population() * prevalence(contents_of(member))[..., 0]).sum()
        assert total == pytest.approx(9_065_706, rel=0.001)


def test_the_shipped_rows_are_whole_and_name_the_uns_countries():
    assert {survey.place for survey in surveys()} == set(pd.read_csv(FOLDER / "figures.csv").place)
    for survey in surveys():
        assert set(survey.countries) <= set(un.countries())
        assert survey.counts in ("dementia", "ad")
        assert all(0 < share < 1 for _, share in survey.groups())
        totals = survey.figures.dropna(subset="year")
        assert len(totals) <= 1 and totals[["sex", "age_end"]].eq(["Both", 125]).all(axis=None)


def test_a_country_without_evidence_borrows_the_median_factor_and_its_spread(contents_of):
    found = contents_of("Kenya", draws=100)
    evidence, drawn = found["metadata.evidence"], cases(found, 2015)
    factors = np.array([*evidence["factors"].values()])
    assert evidence["kind"] == "borrowed" and len(factors) == sum(s.is_lent for s in surveys())
    # Japan's total is met, so its factor is its cases over those of the curve that Kenya scales.
    curve = prevalence(found)[..., 0] / np.median(factors)
    usual = (survey_of("Japan").population() * curve)[:, 65:].sum()
    assert evidence["factors"]["Japan"] == pytest.approx(4_432_000 / usual, rel=0.15)
    ratios = drawn / drawn[0] * np.median(factors)
    assert ratios.min() < factors.min() and ratios.max() > factors.max()


def test_the_borrowed_interval_holds_95_in_100_new_places():
    places = np.random.default_rng(0).lognormal(0.3, 0.25, (1000, 11))
    held = [low < new < high for new, *rest in places for _, low, high in [borrowed_factor(rest)]]
    assert np.mean(held) == pytest.approx(0.95, abs=0.025)


def test_draws_carry_the_sources_interval_and_that_of_the_ad_share(contents_of):
    china, india = (contents_of(country, draws=120) for country in ("China", "India"))
    stated, assumed = np.log(10.29 / 9.39) / 2, np.log(1.15 / 0.85) / 2
    assert np.log(width(cases(china, 2018, 60, "ad"))) == pytest.approx(stated, rel=0.2)
    assert np.log(width(cases(india, 2018, 60))) == pytest.approx(assumed, rel=0.2)
    assert width(cases(india, 2018, 60, "ad")) > 1.03 * width(cases(india, 2018, 60))


def test_a_region_takes_its_countrys_rates(contents_of, write):
    population = write("kerala.csv", "year,sex,age,population", "2020,both,0+,35000000")
    region, key = contents_of("Kerala", country="India", population=population), "metadata.evidence"
    india = contents_of("India")
    assert region["cause.alzheimers.prevalence"].equals(india["cause.alzheimers.prevalence"])
    assert region[key] == india[key]


def test_a_flat_table_takes_the_pooled_shape_below_its_first_age(contents_of):
    brazil, pooled = contents_of("Brazil"), contents_of("Brazil", dementia="european")
    young, old = (
        found["cause.alzheimers_dementia.prevalence"].draw_0.to_numpy()[[47, 52, 57, 62]]
        for found in (brazil, pooled)
    )
    assert young / young[-1] == pytest.approx(old / old[-1], rel=0.25)
    assert cases(brazil, 2019, 60) / cases(brazil, 2019) > 0.85


@pytest.mark.parametrize(("first", "is_warned"), [(60, False), (80, True)])
def test_many_cases_outside_the_ages_given_are_warned_of(contents_of, write, first, is_warned):
    rows = [f"{age}-{age + 9},{1.2 * 3 ** (age / 10 - 6):.2f}" for age in range(first, 100, 10)]
    table = {"file": write("survey.csv", "age,prevalence (%)", *rows), "sex": "both"}
    warnings = " ".join(contents_of(dementia=table)["metadata.warnings"])
    assert ("outside the ages" in warnings) == is_warned


@pytest.mark.parametrize("seed", range(4))
def test_any_plausible_total_is_met(contents_of, seed):
    random = np.random.default_rng(seed)
    country = random.choice(["Kenya", "Qatar", "Japan", "Brazil"])
    year, age, percent = random.integers(1990, 2050), random.integers(55, 75), random.uniform(2, 12)
    total = {
        "percent": percent,
        "year": year,
        "from_age": age,
        "counts": ["ad", "dementia"][seed % 2],
    }
    found = contents_of(str(country), dementia_total=total)
    expected = percent / 100 * people(found, year)[:, age:].sum()
    assert cases(found, year, age, total["counts"])[0] == pytest.approx(expected, rel=0.001)
    assert found["metadata.evidence"]["kind"] == "user_total"


def test_a_total_can_be_given_by_flags_and_for_a_region(contents_of, write):
    flags = [f"dementia_total.{key}" for key in ("people=40000", "year=2020", "from_age=60")]
    total = overridden(None, {"location": "Kenya"}, flags).dementia_total
    population = write("kent.csv", "year,sex,age,population", "2020,both,0+,1900000")
    found = contents_of(
        "Kent", country="UK", population=population, dementia_total=total, ad_share=1
    )
    assert cases(found, 2020, 60, "ad")[0] == pytest.approx(40_000, rel=0.001)


@pytest.mark.parametrize(
    ("unit", "value", "why"),
    [
        ("people", 9e6, "more than the"),
        ("percent", 60, "impossibly high"),
        ("percent", 150, "more"),
    ],
)
def test_an_impossible_total_is_refused_with_the_largest_that_fits(contents_of, unit, value, why):
    def build(value):
        return contents_of("Kenya", dementia_total={unit: value, "year": 2020, "from_age": 60})

    with pytest.raises(UserError, match=why) as refusal:
        build(value)
    largest = re.search(r"largest that would fit is ([\d,.]+)", str(refusal.value))[1]
    largest = float(largest.replace(",", ""))
    assert "Check its unit" in " ".join(build(largest)["metadata.warnings"])
    with pytest.raises(UserError):
        build(1.02 * largest)


@pytest.mark.parametrize(
    ("total", "message"),
    [
        ({"year": 2020}, "either people or percent"),
        ({"people": 9, "percent": 5, "year": 2020}, "either people or percent"),
        ({"percent": 5, "year": 2020}, "give from_age"),
        ({"people": 9e4}, "year"),
        ({"people": 9e4, "year": 1900}, "from 1950 to 2100"),
        ({"people": -1, "year": 2020}, "greater than 0"),
        ({"people": 90, "year": 2020}, "smallest that would fit"),
        ({"people": 9e4, "year": 2020, "upper": 1e5}, "both lower and upper"),
    ],
)
def test_a_bad_total_is_refused(contents_of, total, message):
    with pytest.raises(UserError, match=message):
        recipe = make_recipe({"location": "Kenya", "dementia_total": total}, "The recipe")
        contents_of("Kenya", dementia_total=recipe.dementia_total)


def test_the_european_preset_stays_near_its_released_numbers(european):
    assert cases(european, 2025, counts="ad") == pytest.approx(632_646, rel=0.05)


@pytest.mark.parametrize(
    ("given", "preset"), [({}, "national"), ({"format_version": 1}, "european")]
)
def test_a_recipe_of_format_1_keeps_its_default(given, preset):
    recipe = make_recipe({"location": "India", **given}, "The recipe")
    assert overridden(recipe, {}, ["draws=2"]).dementia_preset == preset


@pytest.fixture
def as_format_1(artifact, tmp_path, monkeypatch):
    """An artifact whose metadata are as format 1 wrote them, and the recipes built from it."""

    def make(recipe, from_recipe_file=False):
        (path := tmp_path / artifact.name).write_bytes(artifact.read_bytes())
        built = {"recipe": recipe, "from_recipe_file": from_recipe_file, "fingerprint": ""}
        Artifact(path).replace("metadata.build", built)
        Artifact(path).replace("metadata.format_version", 1)
        rebuilt = []
        monkeypatch.setattr(artifacts, "build_artifact", lambda r, *_, **__: rebuilt.append(r))
        return path, rebuilt

    return make


def test_a_stored_artifact_keeps_its_rates_unless_only_its_country_is_asked_for(as_format_1):
    path, rebuilt = as_format_1({"location": "United Kingdom"}, from_recipe_file=True)
    ensure_artifact(path, print)
    ensure_location_artifact("UK", path.parent, print)
    assert [recipe.dementia_preset for recipe in rebuilt] == ["european", "national"]


def test_a_stored_artifact_whose_table_is_gone_is_used_as_it_is(as_format_1, write):
    path, rebuilt = as_format_1({"location": "UK", "dementia": [{"file": "/gone.csv"}]}, True)
    write("united_kingdom.yaml", "location: UK", "dementia: gone.csv")
    assert ensure_artifact(path, print) == path and not rebuilt
