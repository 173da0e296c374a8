import math
import sys
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from tests.support import alzsim, total
from vivarium_alzheimers.analysis.validation import studies
from vivarium_alzheimers.analysis.validation.figure import Figure
from vivarium_alzheimers.analysis.validation.tolerance import is_within
from vivarium_alzheimers.running.validation import ShippedRun

TABLE = """\
# A comment, with "quotes".
quantity,evidence,published,tolerance,recorded,sampling_error,reason,full_only
cost,fitted,-100,12%,,,,
spread,independent,2.7,20%,3.9,5%,The paper's life table is not given.,
hours,replication,40,5%,,,The paper does not print its inputs.,
slow,fitted,1,0.5,,,,true
"""
SMALL = {"population.population_size": 50, "time.end.year": 2001}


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
    ],
)
def test_each_form_of_tolerance(tolerance, target, inside, outside):
    assert is_within(inside, target, tolerance)
    assert not is_within(outside, target, tolerance)
    assert not is_within(math.nan, target, tolerance)


@pytest.mark.parametrize(
    "fields",
    [
        {"tolerance": ""},
        {"tolerance": "5% or so"},
        {"evidence": "good"},
        {"published": math.nan, "tolerance": ""},
        {"reason": "x", "recorded": 2},
        {"recorded": 2, "sampling_error": "0.1"},
    ],
)
def test_an_incomplete_figure_is_refused(fields):
    with pytest.raises(ValueError, match=r"needs|not a tolerance"):
        Figure("cost", **{"evidence": "fitted", "published": 1.0, "tolerance": "5%", **fields})


def test_a_reason_never_makes_or_hides_a_miss():
    plain = Figure("cost", "fitted", 100, "5%")
    excused = replace(plain, reason="Unknown.")
    recorded = replace(excused, recorded=107, sampling_error="4")
    for obtained in [*np.random.default_rng(0).uniform(85, 115, 200), math.nan]:
        expected = "within" if 95 <= obtained <= 105 else "outside"
        assert plain.status(obtained) == excused.status(obtained) == expected
        assert recorded.status(obtained) == ("missed" if 105 < obtained <= 111 else expected)


def test_a_figure_that_the_paper_does_not_print_is_held_to_its_record():
    figure = Figure("cost", "fitted", recorded=7, sampling_error="1", reason="Only drawn.")
    assert [figure.status(n) for n in (7.5, 9, None)] == ["not_reproducible", "outside", "outside"]


@pytest.mark.parametrize("study", studies.study_names())
def test_every_shipped_study_has_its_table_and_its_account(study):
    assert studies.read_figures(study)
    assert studies.study_module(study).SUMMARY and studies.study_module(study).ABOUT


@pytest.fixture
def validate(tmp_path, monkeypatch):
    (tmp_path / "toy.csv").write_text(TABLE)
    monkeypatch.setattr(studies, "PUBLISHED", tmp_path)

    def invoke(obtained, *arguments):
        obtain = obtained if callable(obtained) else lambda run, full: obtained
        module = SimpleNamespace(obtain=obtain, SUMMARY="It agrees.", ABOUT="About the toy.")
        monkeypatch.setitem(sys.modules, f"{studies.__package__}.toy", module)
        return alzsim("validate", *arguments)

    return invoke


def test_the_command_writes_its_table_and_page(validate, tmp_path):
    csv, page = tmp_path / "new" / "table.csv", tmp_path / "page.md"
    result = validate({"cost": -110, "spread": 3.8}, "--csv", csv, "--page", page)
    assert result.exit_code == 0
    table = pd.read_csv(csv)
    assert ",".join(table).startswith("study,quantity,published,obtained,tolerance,status,evidence")
    assert list(table.status) == ["within", "missed", "not_reproducible"]
    assert "-10.0%" in result.stdout
    assert "toy, spread: The paper's life table is not given." in result.stderr
    assert "1 missed (1 independent, 0 replication, 0 fitted), 0 outside" in result.stderr
    assert "| It agrees. | 0 of 1 | 0 of 1 | 1 of 1 |" in page.read_text()
    assert "About the toy." in page.read_text()
    assert "1. The paper's life table is not given." in page.read_text()


@pytest.mark.parametrize(
    ("obtained", "arguments"),
    [
        ({"cost": -113, "spread": 3.8}, []),
        ({"cost": -110, "spread": 3.5}, []),
        ({"spread": 3.8}, []),
        ({"cost": -110}, []),
        ({"cost": -110, "spread": 3.8, "slow": 2}, ["--full"]),
    ],
)
def test_a_new_or_moved_miss_exits_with_one(validate, obtained, arguments):
    result = validate(obtained, *arguments)
    assert result.exit_code == 1
    assert result.stdout.count("outside") == 1


def test_an_unknown_study_is_named(validate):
    assert "Did you mean toy?" in validate({}, "toys").stderr


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("randomness.random_seed=3", "Use --seed"),
        ("care_cost.conversion=2", "no run of toy uses it"),
        ("cohort.femal_share=1", "Did you mean cohort.female_share"),
        ("time.end.year=2000", "lack a year"),
    ],
)
def test_a_setting_that_cannot_be_used_is_refused(validate, assignment, message):
    def obtain(run, full):
        deaths = total(run("hyle_kpnc_diagnosed", SMALL).scaled("deaths"), "year")
        return {"cost": deaths[2001]}

    result = validate(obtain, "--set", assignment)
    assert result.exit_code == 1
    assert message in result.stderr


@pytest.mark.parametrize(
    "own", [{"dementia_mortality.scale": 2}, {"intervention.scenario": "as_printed"}]
)
def test_a_setting_wins_over_a_studys_own_and_says_so(artifact_folder, own):
    run = ShippedRun(artifact_folder, given={"dementia_mortality.scale": 3})
    assert run("hyle_kpnc", SMALL | own).details["settings"]["dementia_mortality.scale"] == 3
    assert "replaced the study's own value in 1 of its 1 runs" in run.notes()[0]


def test_a_setting_reaches_the_runs_that_can_use_it(artifact_folder):
    run = ShippedRun(artifact_folder, given={"table_scale.hyle.incidence_act": 0})
    assert total(run("hyle_kpnc", SMALL).scaled("person_time"), sub_entity="dementia") == 0
    run("hyle_kpnc_diagnosed", SMALL)
    assert run.notes() == ["1 of its 2 runs had no use for table_scale.hyle.incidence_act."]


def test_only_the_users_idle_settings_are_told(artifact_folder, capsys):
    run = ShippedRun(artifact_folder, given={"early_therapy.waning": 0.1})
    small = {"population.population_size": 50, "time.end.year": 2027}
    assert len(run("ipecad", small).details["idle_settings"]) > 1
    assert not run.taken
    run("ipecad", small | {"intervention.scenario": "lecanemab"})
    assert "no effect" not in capsys.readouterr().err
    assert run.notes() == ["1 of its 2 runs had no use for early_therapy.waning."]


def test_a_study_can_choose_its_artifact(artifact_folder):
    run, recipe = ShippedRun(artifact_folder), {"location": "Kenya", "draws": 1}
    assert run("hyle_kpnc", SMALL, recipe=recipe).details["location"] == "Kenya"
    assert run.artifact(recipe)["metadata.locations"] == ["Kenya"]
