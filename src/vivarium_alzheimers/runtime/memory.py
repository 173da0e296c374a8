"""A run's memory: refusing one that would not fit, and reusing what each step frees."""

from pathlib import Path

import numpy as np
import psutil

from vivarium_alzheimers.errors import UserError

WORKING_BYTES = 200
"""For each simulant, beyond its columns: the arrays from which the first simulants are made."""
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def keep_freed_memory() -> None:
    """Else glibc hands each step's arrays back to the system, and a third of the time is lost.

    It keeps twice the largest block that it has seen freed, if that is under 32 MiB.
    """
    np.empty(31 * 2**20, np.uint8)


def memory_limit() -> int:
    """In bytes: the least of the machine's, its container's and what `ulimit -v` leaves."""
    stated = [path.read_text().strip() for path in map(Path, _CONTAINER_LIMITS) if path.is_file()]
    limits = [psutil.virtual_memory().total, *(int(text) for text in stated if text.isdigit())]
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        if (allowed := process.rlimit(psutil.RLIMIT_AS)[0]) != psutil.RLIM_INFINITY:
            limits.append(max(allowed - process.memory_info().vms, 0))
    return min(limits)


def check_memory(population_size: int, growth: float, bytes_per_row: float) -> None:
    """`growth` is the most simulants alive at once, for each one at the start."""
    each, limit = growth * bytes_per_row + WORKING_BYTES, memory_limit()
    if population_size * each > limit:
        raise UserError(
            f"population.population_size is {population_size:,}, which needs about "
            f"{population_size * each / 1e9:,.1f} GB. The {limit / 1e9:.1f} GB allowed here sets a "
            f"limit of about {float(f'{limit / each:.2g}'):,.0f} simulants. Use fewer, or pool "
            "several seeds with alzsim sweep."
        )
