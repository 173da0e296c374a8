"""IPECAD's cases, against its own figures and against a cohort calculation of its rules."""

import os
import re
from pathlib import Path

import numpy as np
import pytest

from vivarium_alzheimers.analysis.validation import ipecad
from vivarium_alzheimers.analysis.validation.studies import read_figures

_FOLDERS = (
    Path(os.environ.get("ALZSIM_REAL_FILES", "nowhere/at_all")).parent,
    Path(__file__).parents[3] / "shared",
)
LIFE_TABLES = next(
    (f for p in _FOLDERS if (f := p / "notes/lecanemab-appraisal.md").is_file()), None
)
needs_life_tables = pytest.mark.skipif(not LIFE_TABLES, reason="needs IPECAD's life tables")
TREATED = {"intervention.scenario": "lecanemab"}


def life_table(case):
    """As death rates. The tables start at 60, and nobody here is younger or over 99."""
    first = 1 if case == "ipecad" else 3
    found = re.findall(r"^\| (\d\d)" + r" \| (0\.\d+)" * 4 + r" \|$", LIFE_TABLES.read_text(), re.M)
    assert len(found) == 40
    return [
        {
            "sex": sex,
            "age_start": 0 if row[0] == "60" else int(row[0]),
            "age_end": 125 if row[0] == "99" else int(row[0]) + 1,
            "value": -np.log1p(-float(row[first + column])),
        }
        for row in found
        for column, sex in enumerate(("Male", "Female"))
    ]


@pytest.fixture(scope="module")
def run(model):
    def run(case, settings):
        short = {"population.population_size": 100_000, "mortality.fixed_year": None}
        rates = {} if "mortality.rates" in settings else {"mortality.rates": life_table(case)}
        return model.shipped(case).set(short | rates | settings).job()

    return run


def assert_within_tolerance(quantity, obtained, expected):
    """Those of a simulation of 100,000 people."""
    allowed = {"QALYs gained": {"abs": 0.01}, "extra cost": {"abs": 1500}, "ICER": {"rel": 0.03}}
    tolerance = allowed.get(quantity.rpartition(": ")[2], {"rel": 0.01})
    assert obtained == pytest.approx(expected, **tolerance), quantity


@needs_life_tables
def test_every_figure_is_matched_on_ipecads_own_life_tables(run):
    obtained = ipecad.obtain(run, full=False)
    for figure in read_figures("ipecad"):
        assert_within_tolerance(figure.quantity, obtained[figure.quantity], figure.published)


@needs_life_tables
@pytest.mark.parametrize(
    ("case", "usual", "treated"),
    [
        ("ipecad", (5.7553, 2.7014, 464_930), (6.1384, 3.0761, 555_996)),
        ("ipecad_case_a", (5.8552, 3.7540, 416_939), (6.2609, 4.1759, 414_961)),
    ],
)
def test_competing_rates_match_their_exact_integration(run, case, usual, treated):
    rates = {"transition_matrix.use": "rates"}
    assert_arms_match(run, case, rates, usual, treated)


def assert_arms_match(run, case, settings, usual, treated):
    arms = [ipecad.totals(run(case, settings | arm)).to_numpy()[:3] for arm in ({}, TREATED)]
    assert_within_tolerance("totals", np.concatenate(arms), [*usual, *treated])
    gain, expected = arms[1] - arms[0], np.subtract(treated, usual)
    assert_within_tolerance("QALYs gained", gain[1], expected[1])
    assert_within_tolerance("extra cost", gain[2], expected[2])


MATRIX = np.array(
    [[0.77, 0.23, 0, 0], [0.03, 0.58, 0.35, 0.04], [0, 0.03, 0.55, 0.42], [0, 0, 0.02, 0.98]]
)
DEATH_RATIOS, ADMITTED = np.array([1.82, 2.92, 3.85, 9.52]), np.array([0.024, 0.038, 0.11, 0.259])
CARER = np.array([0.03, 0.05, 0.08, 0.1])
AT_HOME = np.array([0.681, 0.631, 0.491, 0.321]) - CARER
IN_CARE = np.array([0.681, 0.661, 0.431, 0.261]) - CARER
HEALTH, WORK = np.array([7227, 10416, 13285, 13591]), np.array([337, 325, 0, 0])
UNPAID = np.array([69, 113, 169, 298]) * 12 * 32.46


def cohort_calculation(treats, *, years, death_rate, rate, ratio, waning, lasting, course, quits):
    """Life-years, QALYs and cost of Case I. Rows are on therapy, off it at home, and in care."""

    def moves(hazard_ratio):
        matrix = MATRIX.copy()
        for cell in ((0, 1), (1, 2), (1, 3)):
            matrix[cell] = 1 - (1 - matrix[cell]) ** hazard_ratio
        return matrix + np.diag(1 - matrix.sum(1))

    now, sums = np.zeros((3, 4)), treats * np.array([0, -0.035 * 0.14 * 12 / 52, 1212.81])
    now[0 if treats else 1, :2] = 0.55, 0.45
    for k in range(years):
        on, off, in_care = now * np.exp(-death_rate * DEATH_RATIOS)
        taken, stopped = moves(ratio ** (1 - waning) ** k), moves(lasting if treats else 1)
        staying = (on * (1 - ADMITTED)) @ taken
        goes_on = staying * [1, 1, 0, 0] * (1 - quits[min(k, 1)]) * (k < course - 1)
        home = staying - goes_on + (off * (1 - ADMITTED)) @ stopped
        care = (on * ADMITTED) @ taken + (off * ADMITTED + in_care) @ stopped
        then, now = now, np.array([goes_on, home, care])
        on, off, in_care = (then + now) / 2 / (1 + rate) ** k
        cost = (on + off) @ (HEALTH + WORK + UNPAID) + on.sum() * (26_500 + 26 * 78.35)
        cost += in_care @ (HEALTH + WORK + 0.44 * UNPAID + 12 * 7394)
        sums += (on + off + in_care).sum(), (on + off) @ AT_HOME + in_care @ IN_CARE, cost
    return sums


def test_a_variant_that_nobody_published_matches_a_cohort_calculation(run):
    settings = {
        "cohort.age.mean": 90,
        "mortality.rates": 0.03,
        "discounting.annual_rate": 0.06,
        "early_therapy.hazard_ratio": 0.5,
        "early_therapy.waning": 0.2,
        "early_therapy.lasting_hazard_ratio": 0.8,
        "early_therapy.longest_years": 4,
        "early_therapy.giving_up.first_year": 0.3,
        "early_therapy.giving_up.later_years": 0.1,
        "time.end.year": 2035,
    }
    terms = {"years": 9, "death_rate": 0.03, "rate": 0.06, "ratio": 0.5, "waning": 0.2}
    terms |= {"lasting": 0.8, "course": 4, "quits": (0.3, 0.1)}
    arms = [cohort_calculation(treats, **terms) for treats in (False, True)]
    assert_arms_match(run, "ipecad", settings, *arms)
