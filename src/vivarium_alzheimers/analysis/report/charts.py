"""Plotly figures, as the plain dictionaries that plotly.js takes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.headline import MAGNITUDES
from vivarium_alzheimers.analysis.intervals import with_interval

# Okabe and Ito's colours, and a dash or shape for each, so that hue is never the only cue.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#B87F00", "#222222", "#3A9AD0")
DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "solid", "longdashdot")
SYMBOLS = ("circle", "diamond", "square", "triangle-up", "x", "cross", "star")
HATCHES = ("", "/", ".", "x", "\\", "+", "-")


@dataclass
class Chart:
    title: str
    unit: str
    traces: list[dict[str, Any]]
    layout: dict[str, Any] = field(default_factory=dict)
    """Its `meta` gives draw.js the unit and size of the figures, for tooltips and the table."""
    note: str = ""


def lines(
    title: str, unit: str, series: Mapping[str, pd.DataFrame], x_title: str = "", note: str = ""
) -> Chart:
    """Each series has a row for each x and a column for each draw."""
    tables = {name: with_interval(draws) for name, draws in series.items()}
    return estimates(title, unit, tables, x_title, note)


def estimates(
    title: str, unit: str, tables: Mapping[str, pd.DataFrame], x_title: str = "", note: str = ""
) -> Chart:
    """As `lines`, from the columns `mean`, `lower` and `upper`."""
    size, scaled_unit = _magnitude(list(tables.values()), unit)
    bands, traces = [], []
    for position, (name, table) in enumerate(tables.items()):
        x, colour = table.index.tolist(), _nth(COLOURS, position)
        shared = {"name": _text(name), "legendgroup": str(position)}
        if table.lower.notna().any():
            edge = np.concatenate([table.upper, table.lower[::-1]])
            band = {"x": x + x[::-1], "y": _figures(edge / size), "fill": "toself", "mode": "none"}
            hidden = {"showlegend": False, "hoverinfo": "skip"}
            bands.append(shared | band | hidden | {"fillcolor": colour, "opacity": 0.16})
        style = {"color": colour, "dash": _nth(DASHES, position), "width": 2.2}
        mode = "lines" if len(x) > 1 else "markers"
        line = {"x": x, "y": _figures(table["mean"] / size), "mode": mode, "line": style}
        traces.append(shared | line)
    few = max((len(table) for table in tables.values()), default=0) <= 7
    x_axis = {"title": {"text": _text(x_title)}, **({"dtick": 1} if few else {})}
    if not x_title:
        x_axis["tickformat"] = "d"
    layout = {"xaxis": x_axis, "hovermode": "x unified", "meta": {"unit": unit, "size": size}}
    return Chart(title, scaled_unit, bands + traces, layout, note)


def bars(
    title: str,
    unit: str,
    series: Mapping[str, pd.DataFrame],
    x_title: str = "",
    note: str = "",
    top: float = 0,
) -> Chart:
    """Each series has a row for each bar and a column for each draw. `top` fixes the scale."""
    tables = {name: with_interval(draws) for name, draws in series.items()}
    size, scaled_unit = _magnitude([pd.DataFrame([top]), *tables.values()], unit)
    traces = []
    for position, (name, table) in enumerate(tables.items()):
        table = table / size
        trace = {
            "type": "bar",
            "name": _text(name),
            "x": [_text(label) for label in table.index],
            "y": _figures(table["mean"]),
            "marker": {"color": _nth(COLOURS, position), "pattern": _pattern(position)},
        }
        if table.lower.notna().any():
            trace["error_y"] = error_bars(table["mean"], table.lower, table.upper)
        traces.append(trace)
    x_axis = {"type": "category", "title": {"text": _text(x_title)}}
    y_axis = {"range": [0, 1.03 * top / size]} if top else {}
    layout = {"xaxis": x_axis, "yaxis": y_axis, "meta": {"unit": unit, "size": size}}
    return Chart(title, scaled_unit, traces, layout, note)


def tornado(title: str, unit: str, series: Mapping[str, pd.Series], base: float) -> Chart:
    """Bars that lie on their sides, from `base` to each value. The first label is at the top."""
    size, scaled_unit = _magnitude([values.to_frame() for values in series.values()], unit)
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": _text(name),
            "y": [_text(label) for label in values.index],
            "x": _figures((values - base) / size),
            "base": base / size,
            "marker": {"color": _nth(COLOURS, place), "pattern": _pattern(place)},
        }
        for place, (name, values) in enumerate(series.items())
    ]
    y_axis = {"type": "category", "autorange": "reversed", "automargin": True, "dtick": 1}
    layout = {"yaxis": y_axis, "xaxis": {"zeroline": True}, "meta": {"unit": unit, "size": size}}
    return Chart(title, scaled_unit, traces, layout)


def points(
    title: str, unit: str, series: Mapping[str, pd.DataFrame], x_title: str, note: str = ""
) -> Chart:
    """Each series has the columns `x` and `y`."""
    size, scaled_unit = _magnitude([table[["y"]] for table in series.values()], unit)
    x_size, scaled_title = _magnitude([table[["x"]] for table in series.values()], x_title)
    traces = [
        dots(name, table.x / x_size, table.y / size, position)
        for position, (name, table) in enumerate(series.items())
    ]
    x_axis = {"title": {"text": _text(scaled_title)}, "rangemode": "tozero", "zeroline": True}
    meta = {"unit": unit, "size": size, "x_unit": x_title, "x_size": x_size}
    return Chart(
        title, scaled_unit, traces, {"xaxis": x_axis, "showlegend": True, "meta": meta}, note
    )


def dots(name: str, x: pd.Series, y: pd.Series, position: int) -> dict[str, Any]:
    marker = {"color": _nth(COLOURS, position), "symbol": _nth(SYMBOLS, position), "size": 8}
    figures = {"x": _figures(x), "y": _figures(y)}
    return {"name": _text(name), "mode": "markers", "marker": marker, **figures}


def error_bars(centre: pd.Series, lower: pd.Series, upper: pd.Series) -> dict[str, Any]:
    reach = {"array": _figures(upper - centre), "arrayminus": _figures(centre - lower)}
    return {**reach, "thickness": 1, "width": 2, "color": "#444"}


def keep_styles(chart: Chart, names: Sequence[str]) -> None:
    """Give the series of each name the colour, dash and shape of its place among `names`."""
    places = {_text(name): position for position, name in enumerate(names)}
    for trace in (trace for trace in chart.traces if trace.get("name") in places):
        position = places[trace["name"]]
        colour = _nth(COLOURS, position)
        if "fillcolor" in trace:
            trace["fillcolor"] = colour
        elif "line" in trace:
            trace["line"] |= {"color": colour, "dash": _nth(DASHES, position)}
        elif "marker" in trace:
            trace["marker"] |= {"color": colour, "symbol": _nth(SYMBOLS, position)}


def _pattern(position: int) -> dict[str, str]:
    return {"shape": _nth(HATCHES, position), "fgcolor": "white", "fillmode": "overlay"}


def _magnitude(tables: Sequence[pd.DataFrame], unit: str) -> tuple[float, str]:
    """Large numbers are shown in millions or billions, which the unit then says."""
    largest = max((table.abs().max(axis=None) for table in tables), default=0)
    size, word = next(((s, w) for s, _, w in MAGNITUDES if largest >= s), (1.0, ""))
    return size, f"{unit} ({word}s)" if word else unit


def _figures(values: Any) -> list[float | None]:
    return [
        float(f"{value:.4g}") if np.isfinite(value) else None for value in np.asarray(values, float)
    ]


def _text(label: object) -> str:
    """Plotly reads tags in labels, but shows these entities as they were typed."""
    return escape(str(label), quote=False)


def _nth(options: Sequence[str], position: int) -> str:
    return options[position % len(options)]
