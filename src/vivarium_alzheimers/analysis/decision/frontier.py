"""The efficiency frontier: the scenarios that are best at some value of a QALY."""

import numpy as np
import pandas as pd

EFFICIENT, DOMINATED, EXTENDED, EQUAL = "frontier", "dominated", "extendedly dominated", "equal"


def frontier(cost: pd.Series, qalys: pd.Series) -> pd.DataFrame:
    """A row for each scenario, cheapest first, with its `status` and whom that is `against`.

    A scenario is dominated if another gives as much health for no more money, and extendedly
    dominated if a mix of two others does. Each of the rest has an ICER against the one before it.
    """
    table = pd.DataFrame({"cost": cost, "qalys": qalys})
    table = table.sort_values(["cost", "qalys"], ascending=[True, False], kind="stable")

    def icer(dearer: str, cheaper: str) -> float:
        return (cost[dearer] - cost[cheaper]) / (qalys[dearer] - qalys[cheaper])

    efficient: list[str] = []
    rows: dict[str, tuple[str, str]] = {}
    for name in table.index:
        if efficient and qalys[name] <= qalys[efficient[-1]]:
            is_equal = table.loc[name].equals(table.loc[efficient[-1]])
            rows[name] = EQUAL if is_equal else DOMINATED, efficient[-1]
            continue
        while len(efficient) > 1 and icer(name, efficient[-1]) < icer(*efficient[:-3:-1]):
            efficient.pop()
        efficient.append(name)

    steps = dict(zip(efficient[1:], efficient, strict=False))
    rows |= {name: (EFFICIENT, steps.get(name, "")) for name in efficient}
    for name in table.index.difference(list(rows)):
        above = next(other for other in efficient if qalys[other] > qalys[name])
        rows[name] = EXTENDED, f"{steps[above]} and {above}"
    table[["status", "against"]] = [rows[name] for name in table.index]
    before = table.reindex([steps.get(name) for name in table.index])
    extra = {f"extra_{of}": table[of] - before[of].to_numpy() for of in ("cost", "qalys")}
    return table.assign(**extra, icer=extra["extra_cost"] / extra["extra_qalys"])


def chance_of_being_best(net_benefit: pd.DataFrame) -> pd.Series:
    """From a row for each draw and a column for each scenario. Those that tie share the draw."""
    values = net_benefit.to_numpy()
    is_best = values == values.max(axis=1, keepdims=True)
    return pd.Series(np.mean(is_best / is_best.sum(axis=1, keepdims=True), 0), net_benefit.columns)
