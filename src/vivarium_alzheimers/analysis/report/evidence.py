"""The report's account of the fit: each piece of evidence, beside its fitted value."""

import math
from typing import Any

import pandas as pd

from vivarium_alzheimers.analysis.report import charts
from vivarium_alzheimers.analysis.report.charts import Chart
from vivarium_alzheimers.analysis.report.findings import Findings, plain_name
from vivarium_alzheimers.analysis.report.sections import Section

_COUNTED = {"dementia": "any dementia", "ad": "AD dementia"}
_TEXT = (
    "Figures from different studies never agree exactly. These are the ones that the model was "
    "fitted to, with their 95% intervals, beside what it gives for each study's own place and time."
)


def fit_section(found: Findings) -> Section:
    fit = pd.DataFrame(found.details["fit"])
    fit = fit.assign(counts=fit.get("counts", "ad"))
    totals = fit[fit.sex == "Both"].to_dict("records") if len(fit) else []
    by_age = fit[fit.sex != "Both"].groupby(["measure", "counts"], sort=False) if len(fit) else ()
    for total in totals:
        ages = f"aged {total['age_start']}+" if total["age_start"] else "of all ages"
        total["label"] = f"Share of people {ages} who have {_COUNTED[total['counts']]}"
    rows = pd.DataFrame(map(_row, [*totals, *found.details.get("course_fit", ())]))
    tables = [rows.set_index("label").rename_axis(None)] if len(rows) else []
    shown = [_chart(measure, counts, rows) for (measure, counts), rows in by_age]
    return Section("How the model fits its data", shown, tables, _TEXT)


def _row(row: dict[str, Any]) -> dict[str, str]:
    is_share = row["measure"].endswith(("_share", "prevalence"))

    def cell(*names: str) -> str:
        numbers = [row.get(name, math.nan) for name in names]
        value, *limits = (
            f"{100 * number:.3g}%" if is_share else f"{number:.3g}"
            for number in numbers
            if pd.notna(number)
        )
        return value + ("\n" + "–".join(limits) if len(set(limits)) > 1 else "")

    source = row.get("source", "") + (" (borrowed)" if row.get("is_borrowed") else "")
    return {
        "label": f"{row['label']}\n{source}".strip(),
        "Given": cell("value", "lower", "upper"),
        "Fitted": cell("fitted", "fitted_lower", "fitted_upper"),
    }


def _chart(measure: str, counts: str, rows: pd.DataFrame) -> Chart:
    per, unit = 1000, f"New cases of {_COUNTED[counts]} per 1,000 person-years"
    if measure == "prevalence":
        per, unit = 100, f"Per cent of people with {_COUNTED[counts]}"
    rows = rows.assign(age=(rows.age_start + rows.age_end.clip(upper=rows.age_start + 10)) / 2)
    groups = dict(iter(rows.sort_values("age").groupby("sex")))
    fitted = {
        f"{sex}, fitted": per * group.groupby("age")[["fitted"]].mean()
        for sex, group in groups.items()
    }
    note = f"Fitted values are {rows.ratio.min():.2f} to {rows.ratio.max():.2f} times those given."
    chart = charts.lines(plain_name(measure), unit, fitted, "Age", note)
    chart.layout["xaxis"].pop("dtick", None)
    for position, (sex, given) in enumerate(groups.items()):
        value, lower, upper = (
            per * given[name].astype(float) for name in ("value", "lower", "upper")
        )
        trace = charts.dots(f"{sex}, given", given.age, value, position)
        chart.traces.append(trace | {"error_y": charts.error_bars(value, lower, upper)})
    return chart
