"""Progress and warnings. They go to standard error, leaving standard output to data."""

import sys


def tell(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def seconds_between_redraws() -> float:
    """Of a progress bar. Redrawing would fill a log file, where only a slow run needs a bar."""
    return 0.1 if sys.stderr.isatty() else 10
