"""The frontier and the value of information, against worked examples and formulas."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.scenarios.test_comparison import job
from vivarium_alzheimers.analysis.decision import information
from vivarium_alzheimers.analysis.decision.brief import brief
from vivarium_alzheimers.analysis.decision.frontier import frontier
from vivarium_alzheimers.analysis.decision.tables import with_decisions
from vivarium_alzheimers.analysis.scenarios.comparison import Comparison
from vivarium_alzheimers.analysis.scenarios.tables import scenario_tables


def frontier_of(**options):
    table = pd.DataFrame(options, ["cost", "qalys"], dtype=float).T
    return frontier(table.cost, table.qalys)


def normal_loss(mean, sd):
    z = abs(mean) / sd
    return sd * (stats.norm.pdf(z) - z * stats.norm.sf(z))


def decided(jobs):
    comparison = Comparison(jobs)
    return with_decisions(scenario_tables(comparison), comparison, jobs)


def option(name, draw, cost, qalys, **more):
    return job(name, draw, qalys=1000 + qalys, courses=1, price=cost, **more)


def test_a_worked_frontier_has_both_kinds_of_dominance():
    """b costs 200 a QALY beyond a, but c only 50 beyond b; d costs more than c for less."""
    table = frontier_of(
        none=(0, 0), a=(100, 2), b=(300, 3), c=(400, 5), d=(450, 4), e=(1000, 6), twin=(100, 2)
    )
    assert table[["status", "against"]].apply(tuple, axis=1).to_dict() == {
        "none": ("frontier", ""),
        "a": ("frontier", "none"),
        "twin": ("equal", "a"),
        "b": ("extendedly dominated", "a and c"),
        "c": ("frontier", "a"),
        "d": ("dominated", "c"),
        "e": ("frontier", "c"),
    }
    assert table.icer.dropna().to_dict() == {"a": 50, "c": 100, "e": 600}


def test_any_frontier_follows_the_definitions():
    generator = np.random.default_rng(1)
    for _ in range(60):
        points = np.unique(generator.integers(-5, 6, (7, 2)), axis=0)
        table = frontier_of(**{f"s{place}": point for place, point in enumerate(points)})
        for place, (cost, qalys) in enumerate(points):
            others = np.delete(points, place, axis=0)
            is_beaten = any(c <= cost and q >= qalys for c, q in others)
            is_above_a_mix = any(
                q0 < qalys < q1 and (cost - c0) * (q1 - q0) > (c1 - c0) * (qalys - q0)
                for (c0, q0), (c1, q1) in combinations(others[others[:, 1].argsort()], 2)
            )
            rest = "extendedly dominated" if is_above_a_mix else "frontier"
            assert table.status[f"s{place}"] == ("dominated" if is_beaten else rest)


@pytest.mark.parametrize(("mean", "sd"), [(0, 100), (50, 100), (-300, 200)])
def test_perfect_information_is_the_normal_loss(mean, sd):
    gain = stats.norm(mean, sd).ppf((np.arange(20_000) + 0.5) / 20_000)
    found = information.perfect_information(np.column_stack([0 * gain, gain]))
    assert found.value == pytest.approx(normal_loss(mean, sd), rel=1e-3)


def test_a_group_of_inputs_is_worth_the_normal_loss_of_its_own_spread():
    scores = np.random.default_rng(2).standard_normal((2000, 4))
    gain = 20 + scores @ [60, 80, 150, 0]
    benefit = np.column_stack([0 * gain, gain]) + 1e4 * scores[:, [3]]
    for columns, sd in (([0], 60), ([0, 1], 100), ([2], 150)):
        value, error = information.partial_information(benefit, scores[:, columns])
        assert value == pytest.approx(normal_loss(20, sd), abs=3 * error)
        assert error < 0.2 * value
    assert information.partial_information(benefit, scores[:, [3]]).value < 1


@pytest.mark.parametrize(
    ("shape", "count", "expected"),
    [(lambda x: x[0] ** 2 - 1, 1, 2 * stats.norm.pdf(1)), (lambda x: x[0] * x[1], 2, 1 / np.pi)],
)
def test_the_smoother_finds_a_curve_and_an_interaction(shape, count, expected):
    """A straight line would find nothing in either. Each expected value is half of E|gain|."""
    scores = np.random.default_rng(3).standard_normal((3, 2000))
    gain = shape(scores) + scores[2]
    benefit = np.column_stack([0 * gain, gain])
    value, error = information.partial_information(benefit, scores[:count].T)
    assert value == pytest.approx(expected, abs=3 * error)


def test_a_worked_sweep_gives_each_table():
    """At 1,000 a QALY, a's net benefits are 500, 500, 500, -500 and b's -1000 thrice, then 5000."""
    jobs = [job(draw=draw) for draw in range(4)]
    jobs += [option("a", draw, 500, qalys) for draw, qalys in enumerate((1, 1, 1, 0))]
    jobs += [option("b", draw, 2000, qalys) for draw, qalys in enumerate((1, 1, 1, 7))]
    jobs += [option("free", draw, None, 50) for draw in range(4)]
    found = decided(jobs)

    table = found.tables["frontier"].set_index("scenario")
    assert table.status.tolist() == ["frontier"] * 3 + ["not priced"]
    assert table.icer[["a", "b"]].tolist() == pytest.approx([500 / 0.75, 1500 / 1.75])
    assert table.probability.dropna().tolist() == [0, 0.75, 0.25]
    assert table.index[table.is_best].tolist() == ["b"]

    curves = found.tables["acceptability_frontier"]
    assert curves.groupby("threshold").probability.sum().to_numpy() == pytest.approx(1)
    chosen = curves[curves.is_best].set_index("threshold").scenario
    assert chosen[[600, 700, 800, 900]].tolist() == ["baseline", "a", "a", "b"]

    total = found.tables["value_of_information"].iloc[0]
    assert (total.value, total.note) == (1625 - 500, "too few draws: needs 39")
    draws = found.tables["draws"]
    assert draws["qalys.b"].tolist() == [1, 1, 1, 7]
    assert draws["cost.free"].isna().all()
    assert not draws[["cost.baseline", "qalys.baseline"]].any(axis=None)
    text = " ".join([*brief(found).split(), *map(str, found.notes)])
    assert "b has the highest net benefit of those that can be compared" in text
    assert "leave out free, for want of a price" in text
    assert "4 draws are too few" in text


def test_with_nothing_priced_no_scenario_is_called_best():
    jobs = [arm for draw in (1, 2) for arm in (job(draw=draw), option("a", draw, None, draw))]
    found = decided(jobs)
    assert not found.tables["frontier"].is_best.any()
    assert found.tables["value_of_information"].value.isna().all()
    assert "highest net benefit" not in brief(found)


def test_each_baseline_has_its_own_frontier_on_the_draws_that_all_share():
    jobs = []
    for gain in (1, 9):
        branch = {"branch": {"gain": gain}}
        jobs += [job(draw=draw, **branch) for draw in (1, 2)]
        jobs += [option("a", draw, 2000, gain * draw, **branch) for draw in (1, 2)]
        jobs += [option("b", 1, 9000, 1, **branch)]
    found = decided(jobs)
    best = found.tables["frontier"].query("is_best").set_index("scenario").qalys
    assert best.to_dict() == {"baseline (gain=1)": 0, "a (gain=9)": 9}
    assert any("only the 1 draws" in note.text for note in found.notes)


def test_groups_come_from_the_inputs_that_the_jobs_recorded():
    """Only the effect matters. The two weights move together, and so count as one input."""
    scores, jobs = np.random.default_rng(4).standard_normal((40, 7)), []
    for draw, (effect, weight, *many) in enumerate(scores, start=1):
        shared = {"weight.mild": weight, "weight.severe": 2 * weight, "fixed.rate": 1}
        shared |= {f"many.{place}": value for place, value in enumerate(many)}
        usual = {"uncertain": {name: {"value": value} for name, value in shared.items()}}
        own = {"uncertain": usual["uncertain"] | {"pill.effect": {"value": effect}}}
        jobs += [job(draw=draw, details=usual), option("a", draw, 3000, 3 + effect, details=own)]
    found = decided(jobs)
    assert found.tables["draws"]["input.pill.effect (a)"].tolist() == scores[:, 0].tolist()
    assert found.tables["draws"].filter(like="input.").shape == (40, 8)
    values = found.tables["value_of_information"].set_index("inputs")
    assert values.value["pill"] == pytest.approx(values.value["all"], rel=1e-3)
    assert values.value["weight"] < 3 * values.standard_error["weight"]
    assert values.input_count[["weight", "many"]].tolist() == [1, 5]
    assert np.isnan(values.value["many"])
    assert any("They need more: many (50)" in note.text for note in found.notes)
