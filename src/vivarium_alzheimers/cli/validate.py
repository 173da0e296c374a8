"""`alzsim validate`."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from vivarium_alzheimers.cli.mistakes import tell
from vivarium_alzheimers.errors import UserError, did_you_mean
from vivarium_alzheimers.shipped import ROOT, SPECIFICATIONS

if TYPE_CHECKING:
    from vivarium_alzheimers.analysis.results import Job

_FILE = click.Path(dir_okay=False, writable=True, path_type=Path)


@dataclass(frozen=True)
class ShippedRun:
    """Runs the package's own specifications, whatever copies the user has edited."""

    seed: int

    def __call__(self, name: str, settings: Mapping[str, Any] | None = None, /) -> "Job":
        from vivarium_alzheimers.analysis.results import Job
        from vivarium_alzheimers.running.simulation import simulate
        from vivarium_alzheimers.running.specification import read_specification, with_artifact

        path = ROOT / SPECIFICATIONS / "studies" / f"{name}.yaml"
        path = path if path.is_file() else ROOT / SPECIFICATIONS / path.name
        seeded = read_specification(path).changed({"randomness.random_seed": self.seed})
        return Job.in_memory(simulate(with_artifact(seeded.changed(settings or {}))))


@click.command()
@click.argument("studies", nargs=-1, metavar="[STUDY]...")
@click.option("--seed", type=click.IntRange(0), default=0, show_default=True, help="Random seed.")
@click.option("--full", is_flag=True, help="Add the slower comparisons.")
@click.option("--csv", "csv_file", type=_FILE, help="Also write the table as CSV.")
@click.option("--page", type=_FILE, help="Also write it as Markdown, with each reason.")
def validate(
    studies: tuple[str, ...], seed: int, full: bool, csv_file: Path | None, page: Path | None
) -> None:
    """Compare the model with published studies.

    STUDY is paquete, evenden, hyle or mar; the default is all of them. Exits with 1 if any figure
    is outside its tolerance.
    """
    import pandas as pd

    from vivarium_alzheimers.analysis.summary import write_csv
    from vivarium_alzheimers.analysis.validation import page as text
    from vivarium_alzheimers.analysis.validation import studies as published

    chosen = _chosen(studies, published.study_names())
    _check_outputs([file for file in (csv_file, page) if file])
    tables = []
    for study in chosen:
        tell(f"Running {study}")
        tables.append(published.validate_study(study, ShippedRun(seed), full))
    results = pd.concat(tables, ignore_index=True)

    if csv_file:
        write_csv(results[published.COLUMNS], csv_file)
    if page:
        about = {name: getattr(published.study_module(name), "ABOUT", "") for name in chosen}
        words = ["alzsim validate", *studies, f"--seed {seed}", *["--full"] * full, "--page FILE"]
        page.write_text(text.manual_page(results, about, " ".join(words)), "utf-8")
    click.echo(text.printed_table(results))
    for line in [*text.missed_checks(results), f"{text.counts(results)}."]:
        tell(line)
    if (results.status == published.OUTSIDE).any():
        raise SystemExit(1)


def _chosen(names: tuple[str, ...], known: list[str]) -> list[str]:
    chosen = list(dict.fromkeys(name.lower() for name in names))
    for name in chosen:
        if name not in known:
            hint = did_you_mean(name, known) or f" Choose from: {', '.join(known)}."
            raise UserError(f"There is no study {name}.{hint}")
    return chosen or known


def _check_outputs(files: list[Path]) -> None:
    """Before the runs, so that their results are not lost."""
    if len({file.resolve() for file in files}) < len(files):
        raise UserError("--csv and --page name the same file. Give each its own.")
    for file in files:
        file.parent.mkdir(parents=True, exist_ok=True)
