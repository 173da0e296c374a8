"""Progress and warnings. They go to standard error, leaving standard output to data."""

import sys
from collections.abc import Sequence


def tell(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def seconds_between_redraws() -> float:
    """Of a progress bar. Redrawing would fill a log file, where only a slow run needs a bar."""
    return 0.1 if sys.stderr.isatty() else 10


def listed(items: Sequence[str]) -> str:
    """As in a sentence: a, b and c."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
