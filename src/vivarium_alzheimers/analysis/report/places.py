"""What the pages for countries and for areas share: a table of places, and a view of each."""

import math
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from vivarium_alzheimers.analysis.report.charts import COLOURS, DASHES
from vivarium_alzheimers.analysis.report.page import render
from vivarium_alzheimers.equations.arrays import Floats

TOTAL = "Total"
MOST_PRINTED = 20


class Column(NamedTuple):
    heading: str
    values: pd.Series
    shown: Callable[[Any], str]

    @property
    def texts(self) -> list[str]:
        return ["" if pd.isna(value) else self.shown(value) for value in self.values.tolist()]


class Place(NamedTuple):
    name: str
    code: str = ""
    notes: Sequence[str] = ()


class Lines(NamedTuple):
    title: str
    unit: str
    series: Mapping[str, str]
    """Each line's label, by the name of its figure."""


def printed(
    columns: Sequence[Column], names: Sequence[str], order: Sequence[int], plural: str
) -> str:
    """`order` leaves out the total, which is last among `names` if there is one."""
    table = pd.DataFrame({column.heading: column.texts for column in columns})
    table.index = ["".join(filter(str.isprintable, name))[:40] for name in names]
    text = table.iloc[[*order[:MOST_PRINTED], *range(len(order), len(names))]].to_string()
    if len(order) > MOST_PRINTED:
        text += f"\n\nThese are the {MOST_PRINTED} largest of {len(order):,} {plural}."
    return text


def write_page(
    template: str,
    path: Path,
    places: Sequence[Place],
    order: Sequence[int],
    columns: Sequence[Column],
    years: Sequence[int],
    figures: Mapping[str, Floats],
    charts: Sequence[Lines],
    **values: Any,
) -> None:
    """`figures` are by place, year and statistic: the mean, then any limits.

    The template extends places.html.jinja. `order` is as for `printed`.
    """
    keys = [["" if pd.isna(value) else _short(value) for value in c.values] for c in columns]
    cells = [list(zip(c.texts, own, strict=True)) for c, own in zip(columns, keys, strict=True)]
    data = {
        "years": list(years),
        "places": [place._asdict() for place in places],
        "figures": {name: _flattened(array) for name, array in figures.items()},
        "charts": [chart._asdict() | {"series": [*chart.series.items()]} for chart in charts],
        "styles": list(zip(COLOURS, DASHES, strict=True)),
    }
    render(
        template,
        path,
        places=places,
        order=order,
        total=len(order) if len(places) > len(order) else None,
        headings=[column.heading for column in columns],
        cells=list(zip(*cells, strict=True)) or [()] * len(places),
        charts=charts,
        data=data,
        **values,
    )


def _short(value: Any) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _flattened(array: Floats) -> list[list[float | None]]:
    """For each place, one flat list: every year's mean, then lower limit, then upper."""
    by_place = array.swapaxes(1, 2).reshape(len(array), -1).tolist()
    return [[float(f"{x:.6g}") if math.isfinite(x) else None for x in own] for own in by_place]
