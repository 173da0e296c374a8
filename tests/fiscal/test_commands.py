import pandas as pd
import pytest
from pytest import approx

from tests.support import alzsim
from vivarium_alzheimers.analysis.sensitivity.ranges import Ranges
from vivarium_alzheimers.running.specification import read_specification
from vivarium_alzheimers.shipped import ROOT, SPECIFICATIONS
from vivarium_alzheimers.yaml_files import read_yaml

SMALL = ["--set=population.population_size=300", "--set=time.end.year=2028"]


@pytest.fixture
def sensitivity(artifact, tmp_path):
    def invoke(spec, *arguments):
        return alzsim(
            "sensitivity", spec, "-i", artifact, "-o", tmp_path / "out", *SMALL, *arguments
        )

    return invoke


def test_the_branches_file_lists_every_scenario():
    branches = read_yaml(ROOT / SPECIFICATIONS / "branches" / "paquete.yaml")["branches"]
    defined = read_specification("paquete").content["configuration"]["intervention"]["scenarios"]
    assert branches[0]["intervention"]["scenario"] == ["baseline", *defined]


def test_common_random_numbers_make_a_price_act_exactly(sensitivity, tmp_path):
    varied = ["--vary=care_cost.price_level", "--vary=utility.at_mmse_0=0.3,0.5"]
    assert sensitivity("model_spec", *varied, "--outcome=care_cost", "--year=2027").exit_code == 0
    price, utility = pd.read_csv(tmp_path / "out" / "sensitivity.csv").itertuples()
    assert (price.low, price.high) == (0.8, 1.25)
    assert (price.at_low, price.at_high) == approx((0.8 * price.base, 1.25 * price.base))
    assert utility.swing == 0
    assert (tmp_path / "out" / "tornado.png").read_bytes().startswith(b"\x89PNG")


def test_a_table_and_a_setting_of_the_chosen_scenario_can_be_varied(sensitivity, tmp_path):
    (tmp_path / "ranges.yaml").write_text(
        "table_scale.fiscal.earnings: [0, 2]\n"
        "Share in $ and $:\n  public_care: {government_share: {residential: [0.62, 0.82]}}\n"
    )
    scenario = "--set=intervention.scenario=higher_residential_share"
    assert sensitivity("paquete", "--ranges", tmp_path / "ranges.yaml", scenario).exit_code == 0
    table = pd.read_csv(tmp_path / "out" / "sensitivity.csv")
    assert (table.at_high < table.base).all()
    assert ((table.at_low + table.at_high) / 2).tolist() == approx(table.base.tolist())


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ("--vary=taxes.direct_rat=0.2,0.4", "Did you mean taxes.direct_rate"),
        ("--vary=taxes.direct_rate=0.2", "needs a low and a high value"),
        ("--vary=taxes.direct_rate=0.2,40", "At the high value of taxes.direct_rate"),
        ("--vary=taxes.direct_rate", "has no interval"),
        ("--vary=table_scale.fiscal.state_pension=0.5,2", "no result follows that table"),
        ("--outcome=fiscl", "Did you mean fiscal"),
        ("--ranges=nowhere.yaml", "There is no file of ranges"),
    ],
)
def test_a_mistake_leaves_no_folder(sensitivity, tmp_path, argument, message):
    result = sensitivity("paquete", argument)
    assert result.exit_code == 1
    assert message in result.stderr
    assert not (tmp_path / "out").exists()


def test_the_shipped_ranges_name_parameters_that_have_intervals(paquete, national):
    for name, model in (("paquete", paquete), ("model_spec", national)):
        ranges = Ranges(model.sized(20, 2025).job().details)
        inputs = ranges.from_file(ROOT / SPECIFICATIONS / "sensitivity" / f"{name}_ranges.yaml")
        mild = inputs["Chance of admission"]["residential_care.six_month_probability.mild"]
        assert mild == (0.024, 0.0375)
        assert inputs["Chance of admission"] in ranges.every_interval().values()
