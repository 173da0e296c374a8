"""However a table was read, rates far from the defaults do not reach an artifact unremarked."""

import pytest

from vivarium_alzheimers.data.artifact import fingerprint
from vivarium_alzheimers.data.demography import un_demography
from vivarium_alzheimers.data.overrides import overridden
from vivarium_alzheimers.data.own_tables import OwnTables
from vivarium_alzheimers.data.recipe import read_recipe
from vivarium_alzheimers.errors import UserError

LOBO = {70: 0.019, 75: 0.032, 80: 0.076}


def warnings(tmp_path, kind, rows, *assignments):
    (path := tmp_path / "mine.csv").write_text("\n".join(rows))
    own = OwnTables(overridden(None, {"location": "Japan", kind: [str(path)]}, assignments))
    own.read(kind)
    return own.warnings


def mortality(women, men=1):
    un = un_demography("Japan")
    rates = un.mortality[2019 - un.years.start]
    rows = (f"2019,{a},{rates[0, a] * women:.8f},{rates[1, a] * men:.8f}" for a in range(60, 100))
    return ["year,age,female mx,male mx", *rows]


def test_usual_mortality_passes_and_doubtful_mortality_is_warned_of(tmp_path):
    assert not warnings(tmp_path, "mortality", mortality(1.2))
    (warning,) = warnings(tmp_path, "mortality", mortality(0.6))
    assert "females in 2019 is 0.6 times the UN's for Japan" in warning


@pytest.mark.parametrize("factor", [0.05, 0.3, 3])
def test_implausible_mortality_is_refused_unless_it_is_trusted(tmp_path, factor):
    with pytest.raises(UserError, match=f"is {factor} times.*--set mortality.trust=true"):
        warnings(tmp_path, "mortality", mortality(factor))
    assert warnings(tmp_path, "mortality", mortality(factor), "mortality.trust=true")


@pytest.mark.parametrize("factor", [0.1, 10])
def test_dementia_that_is_ten_times_out_is_refused(tmp_path, factor):
    def rows(factor):
        return ["sex,age,prevalence", *(f"F,{a}-{a + 4},{p * factor}" for a, p in LOBO.items())]

    assert not warnings(tmp_path, "dementia", rows(1 / 0.62))
    with pytest.raises(UserError, match=r"prevalence of females.*--set dementia.trust=true"):
        warnings(tmp_path, "dementia", rows(factor))


def test_a_stated_layout_is_checked_too_and_its_file_is_part_of_the_recipe(tmp_path):
    (tmp_path / "mine.csv").write_text("\n".join(mortality(1)))
    (tmp_path / "a.yaml").write_text("location: Japan\nmortality: {file: mine.csv, layout: b.yaml}")
    layout = "{columns: {year: A, age: B}, value: C, sex: female, metric: rate, per: %d}"
    (tmp_path / "b.yaml").write_text(layout % 1)
    recipe = read_recipe(tmp_path / "a.yaml")
    before = fingerprint(recipe)
    assert len(OwnTables(recipe).read("mortality")[0]) == 40

    (tmp_path / "b.yaml").write_text(layout % 10)
    assert fingerprint(recipe) != before
    with pytest.raises(UserError, match=r"0\.1 times"):
        OwnTables(recipe).read("mortality")


@pytest.mark.parametrize(
    "layout",
    [
        ["={columns: {year: A, age: B}, value: D, sex: female, metric: rate}"],
        [".columns.year=A", ".columns.age=B", ".value=D", ".sex=female", ".metric=rate"],
    ],
)
def test_a_layout_can_be_stated_in_the_command(tmp_path, layout):
    with pytest.raises(UserError, match="females in 2019 is"):
        warnings(
            tmp_path, "mortality", mortality(1, 0.2), *(f"mortality.layout{s}" for s in layout)
        )
