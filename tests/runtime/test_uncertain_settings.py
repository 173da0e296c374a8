"""Intervals and Dirichlets in a specification."""

import numpy as np
import pytest
from scipy import stats
from vivarium.config_tree import ConfigTree

from vivarium_alzheimers import UserError
from vivarium_alzheimers.running.specification import read_specification
from vivarium_alzheimers.runtime.configuration import Settings
from vivarium_alzheimers.runtime.settings import Flag, Number, Numbers, Parameter, Table

DECLARED = {
    "pill.cost": Number(None, "", minimum=0),
    "pill.share": Number(0.3, "", minimum=0, maximum=1),
    "pill.effect": Parameter(above=0),
    "pill.enabled": Flag(False, ""),
    "pill.coverage": Table(None, ""),
    "pill.row": Numbers(None, ""),
    "scale.*": Number(None, ""),
    **{f"moves.{cell}": Number(None, "") for cell in "abc"},
}
PRICE = {"value": 100, "lower": 60, "upper": 250}


def settings(written, draw=1):
    tree = ConfigTree(written, layers=["model_override"])
    found = Settings(tree, DECLARED, {"pill.effect": 9.0}, draw, {"pill.effect": 0.7})
    found.refuse_unknown({}, False, print)
    return found


def drawn(written, *names, count=1000):
    runs = (settings(written, draw) for draw in range(1, count + 1))
    return np.array([[run[name] for name in names] for run in runs]).T


@pytest.mark.parametrize(
    ("distribution", "limits", "expected"),
    [
        (None, (0.1, 0.4), stats.lognorm(np.log(2) / 1.96, scale=0.2)),
        ("normal", (0.15, 0.25), stats.norm(0.2, 0.05 / 1.96)),
        ("uniform", (0.1, 0.4), stats.uniform(0.1, 0.3)),
        ("gamma", (0.05, 0.442), stats.gamma(4, scale=0.05)),
        ("beta", (0.05, 0.442), stats.beta(3, 12)),
    ],
)
def test_draws_have_the_stated_distribution(distribution, limits, expected):
    cost = {"value": 0.2, "lower": limits[0], "upper": limits[1], "distribution": distribution}
    (values,) = drawn({"pill": {"cost": cost}}, "pill.cost")
    assert stats.kstest(values, expected.cdf).pvalue > 0.001


def test_draw_0_is_the_best_estimate_wherever_that_is_stated():
    pill = {"cost": PRICE, "share": {"lower": 0.1, "upper": 0.5}}
    found = settings({"pill": pill | {"effect": {"lower": 0.5, "upper": 0.9}}}, draw=0)
    assert [found[f"pill.{name}"] for name in ("cost", "share", "effect")] == [100, 0.3, 0.7]


def test_a_draw_never_leaves_what_the_setting_allows():
    wide = {"value": 0.5, "lower": 0.01, "upper": 1, "distribution": "normal"}
    share, effect = drawn({"pill": {"share": wide, "effect": wide}}, "pill.share", "pill.effect")
    assert (share.min(), share.max()) == (0, 1)
    assert effect.min() > 0


def test_scenarios_share_an_input_unless_they_state_it_differently():
    own = {"same": {"pill": {"cost": PRICE}}, "other": {"pill": {"cost": PRICE | {"upper": 251}}}}

    def costs(scenario):
        chosen = {"scenario": scenario, "scenarios": own | {"on": {"pill": {"enabled": True}}}}
        return drawn({"pill": {"cost": PRICE}, "intervention": chosen}, "pill.cost", count=200)[0]

    assert costs("baseline").tolist() == costs("on").tolist() == costs("same").tolist()
    assert abs(stats.spearmanr(costs("baseline"), costs("other")).statistic) < 3 / 200**0.5


def test_inputs_move_together_only_when_told_to():
    tied = PRICE | {"moves_with": "prices"}
    scales = {"a": tied, "b": tied | {"upper": 900}, "c": PRICE, "d": PRICE}
    a, b, c, d = drawn({"scale": scales}, *(f"scale.{name}" for name in scales), count=200)
    assert stats.spearmanr(a, b).statistic == pytest.approx(1)
    assert abs(stats.spearmanr(c, d).statistic) < 3 / 200**0.5


def test_a_row_has_a_dirichlets_margins_and_keeps_its_zeros():
    row = {"a": 0.2, "b": 0, "c": 0.8, "dirichlet": 50}
    a, b, c = drawn({"moves": row}, "moves.a", "moves.b", "moves.c")
    assert stats.kstest(a, stats.beta(10, 40).cdf).pvalue > 0.001
    assert not b.any()
    assert a + c == pytest.approx(1)
    assert settings({"moves": row}, draw=0)["moves.a"] == 0.2


def test_lists_and_tables_take_them_too():
    coverage = [{"year": 2030, "value": 0.1}, {"year": 2040, **PRICE}]
    found = settings({"pill": {"coverage": coverage, "row": {"value": [0.5, 0.5], "dirichlet": 9}}})
    record = found.uncertain["pill.coverage[2]"]
    assert found["pill.coverage"] == [coverage[0], {"year": 2040, "value": record["value"]}]
    assert record["value"] != record["central"] == 100
    assert found["pill.row"][0] == pytest.approx(1 - found["pill.row"][1]) != 0.5


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ({"pill": {"cost": {"value": 5, "lower": 4}}}, "pill.cost needs .* both lower and upper"),
        ({"pill": {"cost": {"lower": 4, "upper": 6}}}, "pill.cost needs one number, or a value"),
        ({"pill": {"cost": PRICE | {"value": 50}}}, "value between them"),
        ({"pill": {"cost": PRICE | {"lower": -1}}}, "pill.cost.lower is -1"),
        ({"pill": {"cost": PRICE | {"uper": 1}}}, "Did you mean upper"),
        ({"pill": {"cost": PRICE | {"distribution": "gama"}}}, "Did you mean gamma"),
        ({"pill": {"cost": PRICE | {"distribution": "beta"}}}, "within 0 to 1"),
        ({"pill": {"cots": PRICE}}, "Did you mean pill.cost"),
        ({"pill": {"enabled": PRICE}}, "true or false"),
        ({"moves": {"a": 0.5, "b": 0.4, "dirichlet": 10}}, "row moves sums to 0.9"),
        ({"moves": {"a": 0.5, "b": 0.5, "dirichlet": 0}}, "moves.dirichlet is 0"),
        ({"moves": {"dirichlet": 10}}, "row moves sums to 0"),
        ({"elsewhere": {"dirichlet": 10}}, "elsewhere.dirichlet is not a setting"),
    ],
)
def test_a_mistake_is_named_even_in_the_central_draw(written, message):
    with pytest.raises(UserError, match=message):
        settings(written, draw=0)


def test_set_adds_limits_to_a_number_and_replaces_an_estimate_with_one(tmp_path):
    def pill(written, *assignments):
        path = tmp_path / "mine.yaml"
        path.write_text(f"components: {{}}\nconfiguration: {{pill: {{cost: {written}}}}}")
        return read_specification(path, assignments).merged()["configuration"]["pill"]

    assert pill(100, "pill.cost={lower: 60, upper: 250}") == {"cost": PRICE}
    assert pill(PRICE, "pill.cost=7") == {"cost": 7}
    assert pill(PRICE, "pill.cost.value=70") == {"cost": PRICE | {"value": 70}}


def test_a_run_uses_and_records_its_draw(projection):
    level = {"lower": 0.5, "upper": 3, "source": "A survey"}
    model = projection.sized(200, 2025).set({"input_data.input_draw_number": 3})
    job = model.set({"care_cost.price_level": level}).job()
    record = job.details["uncertain"]["care_cost.price_level"]
    assert record["value"] != record["central"] == 1
    assert record["source"] == "A survey"
    fixed = model.set({"care_cost.price_level": 1}).job()
    ratio = job.table("care_cost").value.sum() / fixed.table("care_cost").value.sum()
    assert ratio == pytest.approx(record["value"])
