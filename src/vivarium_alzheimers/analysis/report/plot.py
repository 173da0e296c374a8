"""One measure by year, as a matplotlib figure."""

from typing import Any

from matplotlib import pyplot
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, MaxNLocator

from vivarium_alzheimers.analysis.headline import rounded
from vivarium_alzheimers.analysis.intervals import with_interval
from vivarium_alzheimers.analysis.measures import MEASURES
from vivarium_alzheimers.analysis.report.charts import COLOURS
from vivarium_alzheimers.analysis.report.findings import Findings, plain_name, yearly
from vivarium_alzheimers.errors import UserError, did_you_mean

_DASHES = ("-", "--", ":", "-.")


class _ShownOnce(Figure):
    """A notebook shows a cell's value, and then every figure that is still open."""

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        pyplot.close(self)
        return {}


def plot(found: Findings, measure: str, category: str | None) -> Figure:
    """A line for each category, or, among several scenarios, a panel for each category."""
    categories = _categories(found, measure, category)
    panels = [[name] for name in categories] if len(found.draws) > 1 else [categories]
    size = (max(7, 4.2 * len(panels)), 4)
    figure = pyplot.figure(figsize=size, layout="constrained", FigureClass=_ShownOnce)
    for axes, shown in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels, strict=True):
        lines = [(scenario, name) for scenario in found.draws for name in shown]
        for position, (scenario, name) in enumerate(lines):
            draws = yearly(found.draws[scenario], measure, name)
            table = with_interval(draws[draws.index.isin(found.years)])
            colour = COLOURS[position % len(COLOURS)]
            axes.plot(
                table["mean"],
                _DASHES[position % len(_DASHES)] if len(table) > 1 else "o",
                color=colour,
                label=scenario if len(found.draws) > 1 else plain_name(name),
            )
            if table.lower.notna().any():
                axes.fill_between(table.index, table.lower, table.upper, color=colour, alpha=0.16)
        axes.set_title(plain_name(shown[0]) if len(found.draws) > 1 else "")
        axes.update_datalim([(found.years[0], 0)])
        axes.autoscale_view()
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: rounded(value)))
        axes.spines[["top", "right"]].set_visible(False)
    when = "On average over the year" if MEASURES[measure].is_average else "In the year"
    figure.axes[0].set_ylabel(", ".join(filter(None, [when, found.unit(measure)])))
    # Given outright, since matplotlib would drop a label that starts with an underscore.
    drawn = figure.axes[0].lines
    legend = figure.axes[0].legend(drawn, [" "] * len(drawn), frameon=False)
    for text, line in zip(legend.get_texts(), drawn, strict=True):
        text.set_text(str(line.get_label()))
    figure.suptitle(f"{plain_name(measure)}: {found.details['location']}")
    for text in figure.findobj(Text):
        text.set_parse_math(False)  # Else what lies between two dollar signs is a formula.
    return figure


def _categories(found: Findings, measure: str, category: str | None) -> list[str]:
    if not found.years:
        raise UserError("These results hold no whole calendar year, so there is nothing to plot.")
    rows = [row[:2] for table in found.draws.values() for row in table.index[table.any(axis=1)]]
    _choose("measure", measure, list(dict.fromkeys(name for name, _ in rows)))
    categories = list(dict.fromkeys(name for of, name in rows if of == measure))
    return categories if category is None else [_choose("category", category, categories)]


def _choose(kind: str, name: str, known: list[str]) -> str:
    if name not in known:
        hint = did_you_mean(str(name), known) or f" Choose from: {', '.join(known)}."
        raise UserError(f"The results have no {kind} {name}.{hint}")
    return name
