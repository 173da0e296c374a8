"""The published tables that ship with the package, each with its unit and citation.

`sources/<group>/<name>.csv` becomes the artifact key `<group>.<name>`. It starts with the comment
lines `# title:`, `# unit:` and `# source:`, and its last column is `value`.
`sources/parameters/` holds single numbers instead: see `parameters.py`. From `sources/economy/`,
`economy.py` takes only what concerns one country.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import pandas as pd

from vivarium_alzheimers.files import checksum

SOURCES = Path(__file__).parent / "sources"
_READ_APART = ("parameters", "economy")


@dataclass(frozen=True)
class SourceTable:
    key: str
    title: str
    unit: str
    source: str
    checksum: str
    frame: pd.DataFrame
    """A shipped table is read once and shared, so do not change it in place."""

    @cached_property
    def indexed(self) -> pd.DataFrame:
        return indexed(self.frame)

    def citation(self) -> dict[str, str]:
        names = ("key", "title", "unit", "source", "checksum")
        return {name: getattr(self, name) for name in names}


def indexed(table: pd.DataFrame) -> pd.DataFrame:
    """Vivarium keeps only the index and the value when it picks a draw."""
    return table.set_index([column for column in table if column != "value"])


def shipped_tables() -> dict[str, SourceTable]:
    paths = sorted(path for path in SOURCES.glob("*/*.csv") if path.parent.name not in _READ_APART)
    return {table.key: table for table in map(read_source_table, paths)}


@cache
def read_source_table(path: Path) -> SourceTable:
    comments = [line for line in path.read_text("utf-8").splitlines() if line.startswith("# ")]
    about = dict(line[2:].split(": ", 1) for line in comments)
    return SourceTable(
        key=f"{path.parent.name}.{path.stem}",
        title=about["title"],
        unit=about["unit"],
        source=about["source"],
        checksum=checksum(path),
        frame=pd.read_csv(path, skiprows=len(comments), keep_default_na=False, na_values=[""]),
    )
