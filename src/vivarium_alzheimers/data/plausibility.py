"""Holds a user's rates against the defaults: whatever its layout, a misread table shows here."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from vivarium_alzheimers.data.course_evidence import shipped_figures
from vivarium_alzheimers.data.demography import UNDATED_YEAR, Demography, un_demography
from vivarium_alzheimers.data.reading.request import Request
from vivarium_alzheimers.data.source_tables import shipped_tables
from vivarium_alzheimers.equations.arrays import Floats
from vivarium_alzheimers.equations.tables import AGES
from vivarium_alzheimers.vocabulary import AGE_COUNT, SEXES

FACTORS = {"mortality": (1.4, 2.5), "prevalence": (2.5, 5.0), "incidence": (4.0, 5.0)}
"""Beyond the first, either way, a table is warned of; beyond the second, refused. Assumptions."""
YOUNGEST_AGE = 50
"""Rates at younger ages differ far more between places, and matter little to the model."""


def check_rates(request: Request, lines: pd.DataFrame, country: str, trust: bool) -> list[str]:
    """Warnings about one file's lines. With `trust`, what would be refused is among them."""
    lines = lines[lines.measure.isin(FACTORS) & (lines.value > 0) & (lines.age_start < AGE_COUNT)]
    if (lines.age_end > YOUNGEST_AGE).any() or request.kind == "dementia":
        lines = lines[lines.age_end > YOUNGEST_AGE]
    warnings = []
    for measure, rows in lines.groupby("measure"):
        ratios = dict(_ratios(measure, rows, un_demography(country)))
        if not ratios:
            continue
        whose, ratio = max(ratios.items(), key=lambda item: abs(np.log(item[1])))
        factor, (doubtful, implausible) = max(ratio, 1 / ratio), FACTORS[measure]
        usual, causes = "that of all dementia in pooled European cohorts", "the right measure"
        if measure == "mortality":
            usual, causes = f"the UN's for {country}", "deaths from all causes"
        finding = f"{measure} of {whose} is {ratio:.2g} times {usual}"
        advice = f"Check that the table holds {causes}, and its location and units."
        if factor > implausible and not trust:
            go_on = f"If it is right, give {request.flag('trust', 'true')}."
            raise request.refusal(f"the {finding}, which is implausible. {advice} {go_on}")
        if factor > doubtful:
            warnings.append(f"In {request.path.name}, the {finding}. {advice}")
    return warnings


def _ratios(measure: str, rows: pd.DataFrame, un: Demography) -> Iterator[tuple[str, float]]:
    """For each sex and period, the events that the rows imply over those that the default does."""
    dementia = None if measure == "mortality" else _european(measure)
    middle = ((rows.year_start + rows.year_end - 1) // 2).astype(float).fillna(0).astype(int)
    for (sex, stated_year), group in rows.groupby([rows.sex, middle]):
        year = stated_year or UNDATED_YEAR
        if year not in un.years and dementia is None:
            continue
        at = int(np.clip(year - un.years.start, 0, len(un.years) - 1))
        people = (un.population[at] + 1e-6) * np.array([[sex in (s, "Both")] for s in SEXES])
        events = people * (un.mortality[at] if dementia is None else dementia)
        people, events = people.sum(axis=0), events.sum(axis=0)
        spans = list(map(slice, group.age_start, group.age_end))
        given = np.dot(group.value, [people[ages].sum() for ages in spans])
        whose = "both sexes" if sex == "Both" else f"{sex.lower()}s"
        when = f" in {year}" if stated_year else ""
        yield whose + when, given / sum(events[ages].sum() for ages in spans)


def _european(measure: str) -> Floats:
    """By single year of age: a log-linear curve through the pooled rates, level from 95."""
    rows = shipped_tables()[f"dementia.european_{measure}"].frame
    curve = np.polyfit((rows.age_start + rows.age_end) / 2, np.log(rows.value), 1)
    shares = shipped_figures().frame.query("measure == 'ad_share'")
    ad_share = np.interp(AGES, shares.age_start + 5, shares.value)
    return np.exp(np.polyval(curve, np.minimum(AGES + 0.5, 95))) / ad_share
