"""Errors that are the user's to mend."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

OUT_OF_MEMORY = (
    "Memory ran out. Lower population.population_size and pool several seeds with alzsim sweep, "
    "or raise any limit on memory (ulimit -v)."
)


class UserError(ValueError):
    """A mistake in a setting, file or command. The message says what, where and how to mend it."""


class NoEffect(UserError):
    """A setting that this run cannot use, though another might."""

    def __init__(self, setting: str, rest_of_sentence: str) -> None:
        super().__init__(setting, rest_of_sentence)
        self.setting = setting

    def __str__(self) -> str:
        return "{} has no effect{}".format(*self.args)


@contextmanager
def plain_file_errors() -> Iterator[None]:
    """A full disk, a forbidden folder or too little memory is the user's to mend too."""
    try:
        yield
    except BrokenPipeError:
        raise
    except MemoryError as error:
        raise UserError(OUT_OF_MEMORY) from error
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        raise UserError(f"{where}{error.strerror or error}.") from error


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence offering the nearest known names, with a leading space; empty if none is near."""
    near = difflib.get_close_matches(name, list(known), n=3)
    return f" Did you mean {' or '.join(near)}?" if near else ""
