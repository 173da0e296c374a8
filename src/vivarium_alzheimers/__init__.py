"""An Alzheimer's disease microsimulation for Vivarium. Start with `run()`."""

import os
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from vivarium_alzheimers.analysis.results import load_results
    from vivarium_alzheimers.errors import UserError
    from vivarium_alzheimers.running.api import areas, make_artifact, run, sweep
    from vivarium_alzheimers.runtime.part import Part

# Some shared disks refuse locks. An artifact needs none, since it is only ever replaced whole.
os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")

__all__ = ["Part", "UserError", "areas", "load_results", "make_artifact", "run", "sweep"]
_HOMES = {
    "Part": "runtime.part",
    "UserError": "errors",
    "load_results": "analysis.results",
    **dict.fromkeys(("areas", "make_artifact", "run", "sweep"), "running.api"),
}


def __getattr__(name: str) -> Any:
    """Imports on first use, so that `alzsim --help` loads no numerical library."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    """So that a notebook can complete the names."""
    return sorted({*globals(), *__all__})
