"""The course of the areas' total, or else of the largest area."""

import pandas as pd

from vivarium_alzheimers.analysis.areas.figures import FIGURES
from vivarium_alzheimers.analysis.areas.findings import AreaFindings
from vivarium_alzheimers.analysis.report import charts


def lead_chart(found: AreaFindings) -> charts.Chart:
    tables = {
        FIGURES[name].label.replace("dementia", found.disease): pd.DataFrame(
            {year: found.in_year(name, year).iloc[found.lead] for year in found.years}
        ).T.reindex(columns=["mean", "lower", "upper"])
        for name in ("people", "care_homes", "severe")
        if name in found.projection.figures
    }
    return charts.estimates(found.labels[found.lead], f"People{found.aged}", tables)
