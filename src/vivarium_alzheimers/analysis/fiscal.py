"""A run's discounted accounts: the net present values, and the difference between them."""

from vivarium_alzheimers.analysis.headline import money_unit
from vivarium_alzheimers.analysis.results import Job


def net_present_values(job: Job) -> dict[str, float] | None:
    """`with_ad`, `without_ad` and `inc`, whose sampling error gives `inc_lower` and `inc_upper`."""
    table = job.table("fiscal_npv")
    return None if table is None else dict(zip(table.sub_entity, table.value, strict=True))


def describe_inc(job: Job) -> str:
    """One sentence, or nothing if the run has no fiscal results."""
    values = net_present_values(job)
    if values is None:
        return ""
    return (
        f"Incremental net consequence, discounted at {job.details['discount_rate']:.1%} "
        f"({money_unit(job.details, 'fiscal')}): {values['inc']:,.0f} "
        f"(95% sampling interval {values['inc_lower']:,.0f} to {values['inc_upper']:,.0f})."
    )
