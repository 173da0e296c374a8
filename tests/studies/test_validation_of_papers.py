"""Each paper's base case, whole and with one input broken. `alzsim validate` runs the rest."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.support import alzsim
from vivarium_alzheimers.analysis.validation import evenden, hyle, mar, paquete
from vivarium_alzheimers.analysis.validation.studies import judge
from vivarium_alzheimers.running.validation import ShippedRun

CHEAPLY = {
    "paquete": (paquete.base_case, {}),
    "evenden": (evenden.base_case, {"stock_and_flow.replicates": 5}),
    "hyle": (hyle.kpnc, {"population.population_size": 15_000}),
    "mar": (mar.base_case, {"population.population_size": 100_000}),
}


@pytest.fixture(scope="module")
def judged(artifact_folder):
    @cache
    def figures(study, *changes):
        part, smaller = CHEAPLY[study]
        obtained = part(ShippedRun(artifact_folder, given=smaller | dict(changes)))
        results = judge(study, obtained).set_index("quantity")
        return results[results.index.isin(obtained)]

    return figures


@pytest.mark.parametrize(
    ("study", "setting", "value", "quantity"),
    [
        ("paquete", "residential_care.six_month_probability.moderate", 0.16, "Carer: support"),
        ("paquete", "table_scale.fiscal.earnings", 1.1, "Comparator: earnings"),
        ("paquete", "employment.stops_below_mmse", 0, "Difference, patient: direct tax"),
        ("paquete", "employment.carers.hazard_ratio", 2, "Difference, carer: direct tax"),
        ("paquete", "table_scale.fiscal.dementia_benefits", 0.5, "Patient: benefits"),
        ("paquete", "mortality.multiplier", 1.5, "Patient life-years"),
        ("evenden", "stock_and_flow.multipliers.incidence", 1.2, "T4 new cases: total"),
        ("evenden", "stock_and_flow.multipliers.mortality", 1.2, "F4 all deaths: 70-75"),
        ("evenden", "stock_and_flow.multipliers.dementia_mortality", 1.2, "T5 years: all"),
        ("evenden", "care_cost.monthly_at_mmse_0", 7500, "T5 cost (£k): all"),
        ("evenden", "utility.per_point", 0.015, "T5 QALYs: all"),
        ("hyle", "timed_severity.mild.mean_months", 20, "KPNC incidence %"),
        ("hyle", "table_scale.hyle.incidence_act", 1.3, "KPNC incidence %"),
        ("hyle", "mortality.multiplier", 1.3, "KPNC deaths %, no dementia"),
        ("hyle", "dementia_mortality.scale", 0, "KPNC deaths %, at risk"),
        ("mar", "onset.female.log_alpha", -16, "Prevalence %, 80-84"),
        ("mar", "dementia_survival.female.b0", 50, "Prevalence %, 80-84"),
        ("mar", "thal.by_age.phase_1.years_at_65", 20, "Thal 1 %, 80-84"),
    ],
)
def test_a_broken_input_fails_validation(judged, study, setting, value, quantity):
    assert judged(study).status[quantity] != "outside"
    assert judged(study, (setting, value)).status[quantity] == "outside"


def test_the_command_fails_on_a_broken_input():
    result = alzsim("validate", "mar", "--set", "onset.male.log_alpha=-17")
    assert result.exit_code == 1
    assert any("Prevalence %" in row and "outside" in row for row in result.stdout.splitlines())


def test_paquetes_base_case_is_as_published_or_recorded(judged):
    figures = judged("paquete")
    assert len(figures) > 60
    assert list(figures.index[figures.status == "outside"]) == []


def test_paquetes_comparator_earns_what_its_printed_tables_give(judged, artifact):
    """So the gap from the paper's £27,136 lies in its inputs, and not in the simulation."""
    spread = np.sqrt(np.log1p((7.5 / 75.2) ** 2))
    quantiles = (np.arange(2000) + 0.5) / 2000
    first_ages = stats.lognorm(spread, scale=75.2 * np.exp(-(spread**2) / 2)).ppf(quantiles) - 5.2
    years = np.arange(60) / 2
    ages = (first_ages[:, None] + years).clip(max=99).astype(int)
    band = (ages // 5 - 9).clip(0, 6)  # from 45-49 to 75 and over
    tables_a2_and_a3 = {
        "Male": ([0.88, 0.86, 0.78, 0.6, 0.27, 0.12, 0], [44552, 42305, 42305, *[31715] * 4]),
        "Female": ([0.8, 0.79, 0.7, 0.5, 0.21, 0.07, 0], [28043, 26137, 26137, *[18973] * 4]),
    }
    life_table = pd.read_hdf(artifact, "cause/all_causes/cause_specific_mortality_rate")
    rates = life_table.xs(2019, level="year_start").iloc[:, 0]
    earnings = []
    for sex, (in_work, pay) in tables_a2_and_a3.items():
        hazard = rates.xs(sex, level="sex").to_numpy()[ages] / 2
        alive = np.exp(hazard - hazard.cumsum(axis=1))
        yearly = np.multiply(in_work, pay)[band]
        earnings.append((alive * yearly / 2 * 1.035**-years).sum(axis=1).mean())
    # Three standard errors of a mean of 20,000, whose members have an SD of about £50,000.
    obtained = judged("paquete").obtained["Comparator: earnings"]
    assert obtained == pytest.approx(np.mean(earnings), abs=1100)
