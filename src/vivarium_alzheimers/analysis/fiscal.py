"""A run's discounted accounts: the net present values, and the difference between them."""

import math
from collections.abc import Sequence

import pandas as pd

from vivarium_alzheimers.analysis.headline import money_unit
from vivarium_alzheimers.analysis.intervals import mean_and_limits
from vivarium_alzheimers.analysis.results import Job


def net_present_values(job: Job) -> dict[str, float] | None:
    """`with_ad`, `without_ad` and `inc`, whose sampling error gives `inc_lower` and `inc_upper`."""
    table = job.table("fiscal_npv")
    return None if table is None else dict(zip(table.sub_entity, table.value, strict=True))


def describe_inc(jobs: Sequence[Job]) -> str:
    """One sentence on a cohort's seeds and draws together, or nothing without fiscal results."""
    found = [net_present_values(job) for job in jobs]
    if not all(found):
        return ""
    first = jobs[0]
    values = pd.DataFrame(found) / first.people_at_start
    draws = values.inc.groupby([job.identity.draw for job in jobs]).mean()
    inc, lower, upper = mean_and_limits(draws)
    if len(draws) == 1:
        margin = math.hypot(*(values.inc_upper - values.inc)) / len(jobs)
        lower, upper = inc - margin, inc + margin
    source = "from sampling" if len(draws) == 1 else "over draws"
    interval = f", with a 95% interval {source} of {lower:,.0f} to {upper:,.0f}"
    return (
        f"The incremental net consequence of one pair, discounted at "
        f"{first.details['discount_rate']:.1%} ({money_unit(first.details, 'fiscal')}), is "
        f"{inc:,.0f}{'' if math.isnan(lower) else interval}."
    )
