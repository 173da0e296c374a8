"""A baseline and the scenarios that are set against it, as alternatives to each other."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.decision import information
from vivarium_alzheimers.analysis.decision.frontier import chance_of_being_best, frontier
from vivarium_alzheimers.analysis.decision.inputs import group_of
from vivarium_alzheimers.analysis.intervals import FEWEST_DRAWS
from vivarium_alzheimers.analysis.scenarios.cost_effectiveness import NOT_PRICED, Appraisal
from vivarium_alzheimers.analysis.scenarios.outcomes import sources_of_error

NOT_COMPARABLE = "not comparable"
MAY_BE_CHANCE = "within two standard errors of 0"
ALL, GROUP, INPUT = "all", "group", "input"


@dataclass
class Choice:
    """Costs and QALYs are each scenario's beyond the baseline's, in the draws that all have."""

    baseline: str
    appraisals: dict[str, Appraisal]
    """In one perspective, and at one threshold."""
    left_out: list[str]
    """Scenarios that have no such appraisal."""
    inputs: pd.DataFrame

    def __post_init__(self) -> None:
        first = next(iter(self.appraisals.values()))
        self.threshold, self.perspective = first.threshold, first.perspective
        self.unpriced = [name for name, each in self.appraisals.items() if each.unpriced]
        self._every_cost, self._every_qalys = self.by_draw("cost"), self.by_draw("qalys")
        self.cost = self._every_cost.drop(columns=self.unpriced).dropna()
        self.qalys = self._every_qalys.loc[self.cost.index, self.cost.columns]
        self.benefit = self.threshold * self.qalys - self.cost

    def by_draw(self, figure: str) -> pd.DataFrame:
        """Every scenario's `cost` or `qalys`. What has no price counts as free."""
        table = pd.DataFrame({name: getattr(a, figure) for name, a in self.appraisals.items()})
        table.insert(0, self.baseline, 0.0)
        return table

    @property
    def is_open(self) -> bool:
        """Whether there is anything to choose between."""
        return self.cost.shape[1] > 1 and not self.cost.empty

    @property
    def is_uncertain(self) -> bool:
        return self.is_open and len(self.cost) > 1

    @cached_property
    def frontier(self) -> pd.DataFrame:
        """A scenario with no price has no place on it: as free, it could hide all the others."""
        table = frontier(self.cost.mean().fillna(0.0), self.qalys.mean().fillna(0.0))
        table["net_benefit"] = self.threshold * table.qalys - table.cost
        table["probability"] = chance_of_being_best(self.benefit) if self.is_uncertain else np.nan
        best = table.net_benefit.idxmax() if self.is_open else None
        table = table.reindex([*table.index, *self.unpriced, *self.left_out])
        table.loc[self.unpriced, "status"] = NOT_PRICED
        table.loc[self.unpriced, "qalys"] = self._every_qalys[self.unpriced].mean()
        table.loc[self.left_out, "status"] = NOT_COMPARABLE
        about = {"threshold": self.threshold, "perspective": self.perspective}
        table = table.assign(is_best=table.index == best, **about, draws=len(self.cost))
        return table.fillna({"against": ""}).rename_axis("scenario").reset_index()

    def acceptability(self) -> pd.DataFrame:
        """By threshold: each scenario's chance of being best, and whether it is on average."""
        if not self.is_uncertain:
            return pd.DataFrame()
        step = self.threshold / 10 or 2000
        last_switch = np.nan_to_num(self.frontier.icer.max())
        pieces = {}
        for threshold in step * np.arange(1 + np.clip(1.5 * last_switch // step, 50, 200)):
            benefit = threshold * self.qalys - self.cost
            means = benefit.mean()
            pieces[threshold] = pd.DataFrame(
                {
                    "probability": chance_of_being_best(benefit),
                    "net_benefit": means,
                    "is_best": means.index == means.idxmax(),
                    "value_of_information": information.perfect_information(benefit.values).value,
                }
            )
        return pd.concat(pieces, names=["threshold", "scenario"]).reset_index()

    def value_of_information(self) -> pd.DataFrame:
        """A value that the draws cannot support is left empty, and its `note` says why."""
        rows, benefit = [], self.benefit.to_numpy()
        for level, name, inputs in self._sets_of_inputs():
            value, note = information.Value(np.nan, np.nan), ""
            needed = FEWEST_DRAWS if level == ALL else information.draws_needed(inputs.shape[1])
            if not self.is_open:
                note = "no scenario has a price"
            elif len(benefit) < needed:
                note = f"too few draws: needs {needed}"
            if level == ALL and self.is_uncertain:
                value = information.perfect_information(benefit)
            elif not note:
                value = information.partial_information(benefit, inputs.to_numpy())
                note = MAY_BE_CHANCE if 0 < value.value < 2 * value.standard_error else ""
            # In a few draws, unrelated inputs can move in step by chance.
            count = inputs.shape[1] if len(benefit) >= FEWEST_DRAWS else None
            about = {"level": level, "inputs": name, "input_count": count}
            rows.append({**about, **value._asdict(), "draws": len(benefit), "note": note})
        table = pd.DataFrame(rows).assign(threshold=self.threshold, perspective=self.perspective)
        order = ["level", "value"]
        return table.sort_values(order, ascending=[True, False], kind="stable", ignore_index=True)

    def _sets_of_inputs(self) -> Iterator[tuple[str, str, pd.DataFrame]]:
        inputs = self.inputs.reindex(self.benefit.index).dropna(axis=1)
        inputs = inputs.loc[:, inputs.nunique() > 1]
        yield ALL, ALL, information.distinct(inputs) if inputs.size else inputs
        for group, rows in inputs.T.groupby(group_of) if self.is_uncertain else ():
            members = information.distinct(rows.T)
            yield GROUP, str(group), members
            for name in members if members.shape[1] > 1 else ():
                yield INPUT, str(name), members[[name]]

    def draws(self) -> pd.DataFrame:
        """A row for each draw. The cost of a scenario with no price is only given as if free."""
        costs = self._every_cost
        blocks = {
            "input": self.inputs.reindex(costs.index),
            "cost": costs.assign(**dict.fromkeys(self.unpriced, np.nan)),
            "qalys": self._every_qalys,
            "cost_if_free": costs[self.unpriced],
        }
        table = pd.concat([block.add_prefix(f"{kind}.") for kind, block in blocks.items()], axis=1)
        return table.rename_axis("draw").reset_index()

    def share_of_noise(self) -> float:
        """Of the variance between the two best scenarios, by draw. NaN with one seed a draw."""

        def by_seed(name: str) -> pd.Series | float:
            if name == self.baseline:
                return 0.0
            seeds = self.appraisals[name].contrast.appraised(self.perspective)
            return self.threshold * seeds.qalys - seeds.cost

        best, second = self.benefit.mean().nlargest(2).index
        gap = pd.Series(by_seed(best) - by_seed(second)).dropna()
        errors = sources_of_error(gap.to_frame()).iloc[0] ** 2
        variance = errors.monte_carlo_sd + errors.parameter_sd
        return errors.monte_carlo_sd / variance if variance else 0.0
