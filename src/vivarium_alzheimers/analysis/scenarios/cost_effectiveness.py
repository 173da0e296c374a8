"""Whether a scenario's health is worth its cost, and at what price it would be."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.intervals import mean_and_limits
from vivarium_alzheimers.analysis.scenarios.outcomes import (
    Contrast,
    sources_of_error,
    standard_error,
)
from vivarium_alzheimers.run_details import StoredItem

NOT_PRICED = "not priced"
OTHER_CHANGES = "other_changes"
"""All that a scenario does beyond our tests and treatments. Its break-even price is a lump sum."""
_TRADE_OFFS = ("more health at more cost", "less health at less cost")


def verdict(cost: float, qalys: float) -> str:
    if cost == 0 and qalys == 0:
        return "equal"
    if cost <= 0 <= qalys:
        return "dominant"
    if qalys <= 0 <= cost:
        return "dominated"
    return _TRADE_OFFS[0] if qalys > 0 else _TRADE_OFFS[1]


@dataclass
class Appraisal:
    """A figure that needs a missing price is left empty, beside its twin `..._if_free`."""

    contrast: Contrast
    threshold: float
    """Money per QALY."""
    perspective: str | None = None
    """Else the run's."""

    def __post_init__(self) -> None:
        contrast = self.contrast
        self.perspective = self.perspective or contrast.perspective
        self._seeds = contrast.appraised(self.perspective)
        draws = self._seeds.groupby("draw").mean()
        self.qalys, self.cost = draws.qalys, draws.cost
        self.benefit = self.threshold * self.qalys - self.cost
        changed = [item for item in contrast.items if contrast.units(item).any()]
        saved = contrast.saved_unpriced
        self.unpriced = [
            item for item in changed if not (contrast.has_price(item) or item in saved)
        ]
        is_unexplained = not (changed or contrast.changes or contrast.moves_own_costs)
        if (contrast.other_changes or is_unexplained) and (self.qalys.any() or self.cost.any()):
            self.unpriced.append(OTHER_CHANGES)

    def summary(self) -> pd.DataFrame:
        cost, qalys = self.cost.mean(), self.qalys.mean()
        label = NOT_PRICED if self.unpriced else verdict(cost, qalys)
        icer = _ratio(self.cost, self.qalys)
        benefit = self.threshold * self._seeds.qalys - self._seeds.cost
        # To first order, the ratio errs as cost − ICER × QALYs does, over the QALYs.
        gain = abs(qalys) if label in _TRADE_OFFS else np.nan
        residual = ((self._seeds.cost - icer[0] * self._seeds.qalys) / gain).to_frame()
        row = {
            "verdict": label,
            "unpriced": " ".join(self.unpriced),
            "threshold": self.threshold,
            **_columns("qalys", mean_and_limits(self.qalys)),
            **_columns("cost", self._if_priced(mean_and_limits(self.cost))),
            **_columns("icer", icer if label in _TRADE_OFFS else icer * np.nan),
            **_columns("net_benefit", self._if_priced(mean_and_limits(self.benefit))),
            **_columns("cost_if_free", mean_and_limits(self.cost)),
            **_columns("net_benefit_if_free", mean_and_limits(self.benefit)),
            **sources_of_error(benefit.to_frame()).iloc[0].add_prefix("net_benefit_"),
            "perspective": self.perspective,
            "icer_monte_carlo_se": sources_of_error(residual).monte_carlo_se.iloc[0],
            "icer_standard_error": standard_error(residual).iloc[0],
            "net_benefit_standard_error": standard_error(benefit.to_frame()).iloc[0],
        }
        return pd.DataFrame([row])

    def plane(self) -> pd.DataFrame:
        """The cost-effectiveness plane: a point for each draw."""
        cost = self.cost
        points = {"qalys": self.qalys, "cost": self._if_priced(cost), "cost_if_free": cost}
        return pd.DataFrame(points).reset_index()

    def acceptability(self) -> pd.DataFrame:
        """The share of draws in which the scenario beats its baseline. One draw gives no curve."""
        thresholds = np.linspace(0, 5 * self.threshold or 100_000, 51 * (len(self.qalys) > 1))
        wins = (np.outer(thresholds, self.qalys) > self.cost.to_numpy()).mean(axis=1)
        return pd.DataFrame(
            {
                "threshold": thresholds,
                "probability": self._if_priced(wins),
                "probability_if_free": wins,
            }
        )

    def break_even(self) -> pd.DataFrame:
        """For each thing that the scenario uses more of, the price that leaves no net benefit."""
        contrast, rows = self.contrast, []
        extra = {item: (contrast.units(item), contrast.spending(item)) for item in contrast.items}
        if OTHER_CHANGES in self.unpriced:
            extra[OTHER_CHANGES] = pd.Series(1.0, self.cost.index), 0.0
        for item, (units, spending) in extra.items():
            if units.mean() > 0:
                about = contrast.items.get(item)
                rows.append(
                    {
                        "item": item,
                        "setting": about["price_setting"] if about else "",
                        "price": self._price(about),
                        "threshold": self.threshold,
                        **_columns("break_even", _ratio(self.benefit + spending, units)),
                        **_columns("cost_neutral", _ratio(spending - self.cost, units)),
                        "counted_as_free": " ".join(i for i in self.unpriced if i != item),
                        "perspective": self.perspective,
                    }
                )
        return pd.DataFrame(rows)

    def _price(self, item: StoredItem | None) -> float:
        """Its best estimate, where it has an interval. The run may have converted it."""
        if item is None or item["price"] is None:
            return np.nan
        stated = self.contrast.details.get("uncertain", {}).get(item["price_setting"])
        if not stated:
            return item["price"]
        conversion = item["price"] / stated["value"] if stated["value"] else np.nan
        return stated["central"] * conversion

    def _if_priced(self, values: Any) -> Any:
        return values * np.nan if self.unpriced else values


def _ratio(above: pd.Series, below: pd.Series) -> np.ndarray:
    """Of the means. Ratios by draw give an interval only if `below` keeps one sign."""
    figures = np.full(3, np.nan)
    if (below > 0).all() or (below < 0).all():
        figures = mean_and_limits(above / below)
    if below.mean():
        figures[0] = above.mean() / below.mean()
    return figures + 0.0


def _columns(name: str, figures: np.ndarray) -> dict[str, float]:
    return dict(zip((name, f"{name}_lower", f"{name}_upper"), figures, strict=True))
