import math
from types import SimpleNamespace

import pandas as pd
import pytest
from click.testing import CliRunner

from vivarium_alzheimers.analysis.validation import studies
from vivarium_alzheimers.analysis.validation.studies import Figure
from vivarium_alzheimers.analysis.validation.tolerance import is_within
from vivarium_alzheimers.cli.main import alzsim

TABLE = """\
# A comment, with "quotes".
quantity,published,tolerance,check,check_tolerance,reason,full_only
cost,-100,12%,,,,
spread,2.7,,3.9,5%,The paper's life table is not given.,
slow,1,0.5,,,,true
"""


@pytest.mark.parametrize(
    ("tolerance", "target", "inside", "outside"),
    [
        ("12%", -100, -112, -87.9),
        ("0.3", 3.18, 3.48, 2.87),
        ("30% or 0.3", 0.5, 0.79, 0.81),
        ("30% or 0.3", 10, 12.9, 13.1),
        ("at most 5", 1, 5, 5.1),
        ("at least -5", 1, -5, -5.1),
        ("2 to 5", 3, 2, 1.9),
        ("same sign", -4, -900, 0),
    ],
)
def test_each_form_of_tolerance(tolerance, target, inside, outside):
    assert is_within(inside, target, tolerance)
    assert not is_within(outside, target, tolerance)
    assert not is_within(math.nan, target, tolerance)


@pytest.mark.parametrize(
    "fields", [{}, {"tolerance": "roughly"}, {"tolerance": "5% or so"}, {"reason": "x", "check": 1}]
)
def test_a_figure_that_could_never_fail_by_mistake_is_refused(fields):
    with pytest.raises(ValueError, match="tolerance"):
        Figure("cost", 1.0, **fields)


def test_every_shipped_table_can_be_read():
    for study in studies.study_names():
        assert studies.read_figures(studies.PUBLISHED / f"{study}.csv")


@pytest.fixture
def validate(tmp_path, monkeypatch):
    (tmp_path / "toy.csv").write_text(TABLE)
    monkeypatch.setattr(studies, "PUBLISHED", tmp_path)

    def invoke(obtained, *arguments):
        module = SimpleNamespace(obtain=lambda run, full: obtained, ABOUT="About the toy.")
        monkeypatch.setattr(studies, "study_module", lambda study: module)
        return CliRunner().invoke(alzsim, ["validate", *map(str, arguments)])

    return invoke


def test_the_command_writes_its_table_and_page(validate, tmp_path):
    csv, page = tmp_path / "new" / "table.csv", tmp_path / "page.md"
    result = validate({"cost": -110, "spread": 3.8}, "--csv", csv, "--page", page)
    assert result.exit_code == 0
    table = pd.read_csv(csv)
    assert ",".join(table) == "study,quantity,published,obtained,tolerance,status"
    assert list(table.status) == ["within", "not_reproducible"]
    assert "-10.0%" in result.stdout
    assert "About the toy." in page.read_text()
    assert "1. The paper's life table is not given." in page.read_text()


@pytest.mark.parametrize(
    ("obtained", "arguments"),
    [
        ({"cost": -113, "spread": 3.8}, []),
        ({"cost": -110, "spread": 2.7}, []),
        ({"spread": 3.8}, []),
        ({"cost": -110, "spread": 3.8, "slow": 2}, ["--full"]),
    ],
)
def test_a_miss_of_a_tolerance_or_a_check_exits_with_one(validate, obtained, arguments):
    result = validate(obtained, *arguments)
    assert result.exit_code == 1
    assert result.stdout.count("outside") == 1


def test_an_unknown_study_is_named(validate):
    assert "Did you mean toy?" in validate({}, "toys").stderr
