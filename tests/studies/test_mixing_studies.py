"""Parts of different studies in one specification."""

import numpy as np
import pytest
import yaml

from tests.hyle_separately import chances_of_each_length
from tests.support import alzsim, total
from vivarium_alzheimers import load_results
from vivarium_alzheimers.running.specification import read_specification

PEOPLE, MONTHS, DEATH_RATE = 20_000, 96, 0.1
PAQUETES_YEARLY_COSTS = {
    "healthcare": {"mild": 3003, "moderate": 2942, "severe": 12290},
    "social_care": {"mild": 2044, "moderate": 5091, "severe": 6760},
}
"""To the government, of people who live at home (Table 4)."""


def expected_years():
    """In each severity: the chance of being there in each month, times that of being alive."""
    mild = np.append(0, chances_of_each_length(43.6, 37.0))
    both = np.convolve(mild, np.append(0, chances_of_each_length(24.0, 16.7)))
    past_mild, severe = np.cumsum(mild)[:MONTHS], np.cumsum(both)[:MONTHS]
    alive = np.exp(-DEATH_RATE * np.arange(MONTHS) / 12)
    shares = {"mild": 1 - past_mild, "moderate": past_mild - severe, "severe": severe}
    return {severity: share @ alive / 12 for severity, share in shares.items()}


def test_hyles_stage_lengths_with_paquetes_costs(artifact, tmp_path):
    hyle = ["ClosedCohort", "TimedSeverity", "Mortality"]
    paquete = ["ResidentialCare", "PublicCare", "MatchedPair", "FiscalObserver"]
    parts = [f"{name}()" for name in ("Simulants", *hyle, *paquete, "StageObserver")]
    shipped = read_specification("hyle_kpnc_diagnosed").content
    kept = {name: shipped["configuration"][name] for name in ("time", "timing", "cohort")}
    at_home = {"six_month_probability": {"mild": 0, "moderate": 0, "severe": 0}}
    own = {
        "population": {"population_size": PEOPLE},
        "mortality": {"rates": DEATH_RATE, "remove_dementia_deaths": False},
        "residential_care": at_home,
    }
    mixed = shipped | {"components": {"vivarium_alzheimers.components": parts}}
    (tmp_path / "mixed.yaml").write_text(yaml.safe_dump(mixed | {"configuration": kept | own}))

    arguments = ["-i", artifact, "--set", "time.end.year=2007", "-o", tmp_path / "out"]
    result = alzsim("run", tmp_path / "mixed.yaml", *arguments)
    assert result.exit_code == 0, result.output
    fiscal = load_results(tmp_path / "out")["fiscal"]
    # A person's years in one severity lie between 0 and 8, so their sd is at most 4.
    margin = 4 * 4 / np.sqrt(PEOPLE)
    for line, costs in PAQUETES_YEARLY_COSTS.items():
        spent = -total(fiscal, by="severity", arm="with_ad", line=line) / PEOPLE
        for severity, years in expected_years().items():
            cost = costs[severity]
            assert spent[severity] == pytest.approx(cost * years, abs=cost * margin)
