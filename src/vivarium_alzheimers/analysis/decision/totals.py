"""Each scenario's own costs and QALYs, where other tables give what it adds to its baseline's."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vivarium_alzheimers.analysis.decision.choice import Choice
from vivarium_alzheimers.analysis.intervals import mean_and_limits
from vivarium_alzheimers.analysis.scenarios.outcomes import (
    CARER_QALYS,
    COST_OF_KIND,
    Contrast,
)
from vivarium_alzheimers.vocabulary import INTERVENTIONS


@dataclass
class Totals:
    """The baseline's, plus each scenario's difference from it, so the two always agree."""

    choice: Choice
    baseline: Contrast
    """Against nothing at all."""
    people: float
    """One number for every draw, so that amounts for one person give the same ICER."""

    def table(self) -> pd.DataFrame:
        """Means over the draws. Cost is in the choice's perspective, but every kind is shown."""
        choice, rows = self.choice, []
        by_draw = {figure: self._by_draw(figure) for figure in ("cost", "qalys")}
        usual = _parts(self.baseline)
        for name in by_draw["cost"]:
            row: dict[str, object] = {"scenario": name, "people": self.people}
            for figure, table in by_draw.items():
                columns = (figure, f"{figure}_lower", f"{figure}_upper")
                row |= dict(zip(columns, mean_and_limits(table[name]), strict=True))
            parts = usual
            if name != choice.baseline:
                parts = usual.add(_parts(choice.appraisals[name].contrast), fill_value=0.0)
            rows.append(row | dict(parts.loc[by_draw["cost"].index].mean()))
        table = pd.DataFrame(rows)
        costs = list(table.filter(like="cost."))
        table[costs] = table[costs].fillna(0.0)
        of_programmes = list(table.filter(like=f"cost.{INTERVENTIONS}"))
        table.loc[table.scenario.isin(choice.unpriced), of_programmes] = np.nan
        return table.assign(perspective=choice.perspective)

    def per_person(self) -> pd.DataFrame:
        """A row for each draw: the three tables that SAVI and BCEA ask for, side by side."""
        cost, qalys = (self._by_draw(figure) / self.people for figure in ("cost", "qalys"))
        blocks = {"cost": cost, "qalys": qalys, "input": self.choice.inputs.reindex(cost.index)}
        table = pd.concat([block.add_prefix(f"{kind}.") for kind, block in blocks.items()], axis=1)
        table.insert(0, "perspective", self.choice.perspective)
        table.insert(0, "threshold", self.choice.threshold)
        return table.rename_axis("draw").reset_index()

    def _by_draw(self, figure: str) -> pd.DataFrame:
        choice = self.choice
        extra = choice.by_draw(figure).loc[choice.cost.index]
        if figure == "cost":
            extra[choice.unpriced] = np.nan
        own = self.baseline.appraised(choice.perspective)[figure].groupby("draw").mean()
        return extra.add(own.reindex(extra.index), axis=0)


def _parts(contrast: Contrast) -> pd.DataFrame:
    """By draw: years of life, which are not discounted, carers' QALYs, and each kind of cost."""
    draws = contrast.by_draw()
    names = {"life_years_gained": "life_years", CARER_QALYS: "carer_qalys"}
    names |= {n: n.replace(COST_OF_KIND, "cost.") for n in draws if n.startswith(COST_OF_KIND)}
    parts = draws.filter(list(names)).rename(columns=names)
    for item in contrast.items:
        if contrast.moves(item):
            parts[f"cost.{INTERVENTIONS}.{item}"] = contrast.spending(item)
    return parts
