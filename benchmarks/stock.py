"""The baseline: three stages, mortality and five measures, from stock components.

It has no entrants, MMSE or money, and its tables have five-year ages, all of which favour it.
"""

from pathlib import Path
from typing import Any

import pandas as pd
from vivarium.public_health import BasePopulation, DiseaseModel, DiseaseState, SusceptibleState
from vivarium.public_health.results import (
    DisabilityObserver,
    DiseaseObserver,
    MortalityObserver,
    ResultsStratifier,
)

from vivarium_alzheimers.artifact_format import open_artifact


def stock_model(artifact: Path) -> tuple[list[Any], dict[str, Any]]:
    """Components, and the configuration that they need."""

    def table(key: str, column: str = "value") -> pd.DataFrame:
        rows = open_artifact(artifact).load(key)[column].rename("value").reset_index()
        rows = rows[(rows.year_end > 2020) & (rows.age_start % 5 == 0) & (rows.age_start <= 95)]
        return rows.assign(age_end=(rows.age_start + 5).replace(100, 200))

    excess = table("cause.alzheimers_dementia.excess_mortality_rate", "draw_0")
    bbbm = SusceptibleState("alzheimers")
    mci = DiseaseState("mci", prevalence=0.22, disability_weight=0.021, excess_mortality_rate=0.0)
    dementia = DiseaseState(
        "dementia", prevalence=0.24, disability_weight=0.26, excess_mortality_rate=excess
    )
    bbbm.add_rate_transition(mci, transition_rate=0.16)
    mci.add_rate_transition(dementia, transition_rate=0.26)
    components = [
        BasePopulation(),
        DiseaseModel("alzheimers", states=[bbbm, mci, dementia], cause_specific_mortality_rate=0.0),
        ResultsStratifier(),
        DiseaseObserver("alzheimers"),
        MortalityObserver(),
        DisabilityObserver(),
    ]
    sources = {
        "all_cause_mortality_rate": table("cause.all_causes.cause_specific_mortality_rate"),
        "life_expectancy": table("population.theoretical_minimum_risk_life_expectancy"),
    }
    return components, {
        "population": {"initialization_age_min": 25, "initialization_age_max": 100},
        "mortality": {"data_sources": sources},
        "stratification": {"default": ["current_year", "sex", "age_group"]},
        "randomness": {"key_columns": ["entrance_time", "age"], "map_size": 1_000_000},
    }
