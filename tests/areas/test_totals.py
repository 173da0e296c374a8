"""Files mix levels, and nobody may be counted twice."""

import numpy as np
import pytest

from vivarium_alzheimers.data.reading import areas
from vivarium_alzheimers.errors import UserError


def counted(inputs):
    return sorted(inputs.areas[at].name for at in inputs.nesting.counted)


@pytest.fixture
def districts(area):
    sizes = {
        "Ash": 0.002,
        "Box": 0.0031,
        "Elm": 0.0013,
        "Fir": 0.0044,
        "Oak": 0.0017,
        "Yew": 0.0026,
    }
    return [area(name, size, 0.1 * n - 0.27) for n, (name, size) in enumerate(sizes.items())]


@pytest.mark.parametrize("seed", range(8))
def test_wholes_are_found_in_any_order(inputs_of, districts, whole, seed):
    generator = np.random.default_rng(seed)
    first, second = np.split(generator.permutation(6), [generator.integers(2, 5)])
    wholes = [
        whole(name, *(districts[n] for n in own)) for name, own in (("N", first), ("S", second))
    ]
    tables = [*districts, *wholes, *[whole("Both", *districts)] * (seed % 2)]
    inputs = inputs_of(*(tables[n] for n in generator.permutation(len(tables))))
    assert counted(inputs) == (["Both"] if seed % 2 else ["N", "S"])


def test_most_of_a_country_beside_a_few_districts_gives_no_total(inputs_of, area, districts):
    assert "England may hold" in inputs_of(area("England", 0.84), districts[0]).nesting.why_no_total
    assert len(counted(inputs_of(area("England", 0.84, 0.01), area("Rest", 0.16, 0.2)))) == 2


def test_separate_areas_are_all_added(inputs_of, districts):
    assert len(counted(inputs_of(*districts))) == 6


def test_two_ways_of_dividing_one_place_are_counted_once(inputs_of, shared, districts, whole):
    health = [whole("East", *districts[:2]), whole("West", *districts[2:])]
    moved = 0.5 * districts[2].population.round()
    health[0].population += moved.round()
    health[1].population -= moved.round()
    tables = [t.assign(area_type="district") for t in districts]
    tables += [t.assign(area_type="health board") for t in health]
    assert len(counted(inputs_of(*tables))) in (2, 6)

    tables.append(whole("Shire", *districts, area_type="county"))
    plain, raised = (
        shared(*tables, factors=factors).overview.set_index("area").people_first_year
        for factors in ({}, {"Ash": 2})
    )
    assert raised.Total == pytest.approx(plain.Total + plain.Ash)
    assert "lacks the factors of East" in str(shared(*tables, factors={"East": 2}))


@pytest.mark.parametrize("columns", [{}, {"level": "county"}])
def test_a_county_with_only_some_of_its_districts_gives_no_total(shared, districts, whole, columns):
    parts = [t.assign(**dict.fromkeys(columns, "district")) for t in districts[:4]]
    tables = [whole("Shire", *districts, **columns), *parts]
    results = shared(*tables)
    assert "Total" not in set(results.summary.area)
    assert any("There is no total" in note for note in results.assumptions)
    assert "Total" in set(shared(*tables, overlap="none").summary.area)


def test_a_sum_that_may_be_chance_gives_no_total_unless_levels_settle_it(inputs_of, area):
    tables = [area(name, 0.01 * size) for name, size in zip("ABCD", (1, 2, 3, 5), strict=True)]
    assert "may be the sum" in inputs_of(*tables).nesting.why_no_total
    assert len(counted(inputs_of(*(t.assign(level="county") for t in tables)))) == 4


@pytest.mark.parametrize(
    ("lacks", "reason"),
    [
        ("sex == 'Male'", "no males in 2025"),
        ("age == '90+'", "aged 90+"),
        ("age == '70-74'", "70-74"),
    ],
)
def test_an_area_that_lacks_rows_is_named_and_the_rest_run(shared, districts, lacks, reason):
    results = shared(districts[0].query(f"not {lacks}"), *districts[1:])
    assert reason in results.left_out["Ash"]
    assert set(results.overview.area) == {"Box", "Elm", "Fir", "Oak", "Yew", "Total"}
    assert any("The total lacks Ash" in note for note in results.assumptions)


def test_a_county_still_holds_a_district_that_is_left_out(shared, districts, whole):
    results = shared(
        whole("Shire", *districts), districts[0].query("sex == 'Male'"), *districts[1:]
    )
    people = results.overview.set_index("area").people_first_year
    assert people["Total"] == people["Shire"]


def test_a_bad_cell_is_named_by_its_row(inputs_of, districts):
    box = districts[1].round().astype({"population": object})
    box.loc[3, "population"] = "many"
    (fault,) = inputs_of(districts[0].round(), box).populations.faults.values()
    assert "row 25" in fault
    assert "'many' is not a number" in fault


def test_codes_are_kept_and_tell_namesakes_apart(shared, area):
    results = shared(area("Lee", 0.01, 0.1, code="01081"), area("Lee", 0.02, 0.2, code="05077"))
    assert list(results.overview.code) == ["01081", "05077", ""]
    assert "Lee (05077)" in str(results)


def test_too_many_areas_are_refused(inputs_of, districts, monkeypatch):
    monkeypatch.setattr(areas, "MOST_AREAS", 5)
    with pytest.raises(UserError, match="over 5 areas, the limit"):
        inputs_of(*districts)


def test_a_wrong_unit_is_questioned(inputs_of, districts):
    thousands = districts[0].assign(
        population=(districts[0].population / 1000).map("{:.1f}".format)
    )
    with pytest.raises(UserError, match="may be in thousands"):
        inputs_of(thousands)
    with pytest.raises(UserError, match="times the people of the whole country"):
        inputs_of(districts[3], reading={"per": 1000})
