"""The commands that appraise scenarios, on a small cohort."""

import pandas as pd
import pytest
from pytest import approx

from tests.support import alzsim

SMALL = ["--set=population.population_size=300", "--set=time.end.year=2029"]
PRICE = "--set=early_therapy.annual_cost={value: 20000, lower: 10000, upper: 40000}"


@pytest.fixture
def command(artifact, tmp_path):
    return lambda *arguments: alzsim(*arguments, "-i", artifact, "-o", tmp_path / "out", *SMALL)


def test_net_benefit_falls_in_a_straight_line_over_a_prices_own_interval(command, tmp_path):
    vary = "--vary=early_therapy.annual_cost"
    result = command("sensitivity", "ipecad", "--outcome=net_benefit", PRICE, vary)
    assert "of lecanemab against baseline" in result.stdout
    assert "no effect" not in result.stderr
    (row,) = pd.read_csv(tmp_path / "out" / "sensitivity.csv").itertuples()
    assert (row.low, row.high) == (10000, 40000)
    assert row.base - row.at_high == approx(2 * (row.at_low - row.base))
    assert row.at_low > row.base


def test_an_end_at_which_a_scenario_does_harm_has_no_icer(command, tmp_path):
    result = command(
        "sensitivity", "ipecad", "--outcome=icer", "--vary=early_therapy.hazard_ratio=0.3,2"
    )
    (row,) = pd.read_csv(tmp_path / "out" / "sensitivity.csv").itertuples()
    assert 0 < row.at_low < row.base
    assert pd.isna(row.at_high)
    assert "high value of early_therapy.hazard_ratio, the verdict is dominated" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "Give --scenario, with one of bbbm_testing,"),
        (["--scenario=early_therapy", "--year=2027"], "Leave out --year"),
        (
            ["--scenario=early_therapy"],
            "early_therapy has no icer. For an ICER of early_therapy, set",
        ),
    ],
)
def test_an_icer_that_cannot_be_had_says_why(command, arguments, message):
    vary = "--vary=early_therapy.hazard_ratio"
    result = command("sensitivity", "model_spec", "--outcome=icer", vary, *arguments)
    assert result.exit_code == 1
    assert message in result.stderr


def test_a_branch_cannot_drop_an_interval_that_the_command_gives(command, tmp_path):
    (tmp_path / "b.yaml").write_text("branches: [{early_therapy: {annual_cost: [1, 2]}}]")
    result = command("sweep", "ipecad", tmp_path / "b.yaml", PRICE)
    assert "Both the command and" in result.stderr
