"""`alzsim validate`."""

import shlex
from pathlib import Path

import click

from vivarium_alzheimers.cli.options import set_option
from vivarium_alzheimers.errors import UserError, did_you_mean
from vivarium_alzheimers.files import draft_of
from vivarium_alzheimers.messages import tell

_FILE = click.Path(dir_okay=False, writable=True, path_type=Path)


@click.command()
@click.argument("studies", nargs=-1, metavar="[STUDY]...")
@click.option("--seed", type=click.IntRange(0), default=0, show_default=True, help="Random seed.")
@click.option("--full", is_flag=True, help="Add the slower comparisons.")
@set_option
@click.option(
    "--workers",
    type=click.IntRange(1),
    help="Studies to run at once.  [default: one for each core]",
)
@click.option("--csv", "csv_file", type=_FILE, help="Also write the table as CSV.")
@click.option("--page", type=_FILE, help="Also write it as Markdown.")
def validate(
    studies: tuple[str, ...],
    seed: int,
    full: bool,
    assignments: tuple[str, ...],
    workers: int | None,
    csv_file: Path | None,
    page: Path | None,
) -> None:
    """Compare the model with published studies.

    STUDY is national, ipecad, prevention, paquete, evenden, hyle or mar; the default is all of
    them. Exits with 1 if a figure misses its tolerance, unless that miss is already on record.
    """
    from dask.system import CPU_COUNT

    from vivarium_alzheimers.analysis.summary import write_csv
    from vivarium_alzheimers.analysis.validation import page as text
    from vivarium_alzheimers.analysis.validation.figure import OUTSIDE
    from vivarium_alzheimers.analysis.validation.studies import COLUMNS, study_names
    from vivarium_alzheimers.running.specification import parse_assignments
    from vivarium_alzheimers.running.validation import validate_studies

    chosen = _chosen(studies, study_names())
    given = parse_assignments(assignments)
    _check_outputs([file for file in (csv_file, page) if file])
    results = validate_studies(chosen, seed, full, given, workers or CPU_COUNT)

    if csv_file:
        with draft_of(csv_file) as draft:
            write_csv(results[COLUMNS], draft)
    if page:
        sets = [f"--set {shlex.quote(assignment)}" for assignment in assignments]
        words = ["alzsim validate", *studies, f"--seed {seed}", *["--full"] * full, *sets]
        with draft_of(page) as draft:
            draft.write_text(text.manual_page(results, " ".join([*words, "--page FILE"])), "utf-8")
    click.echo(text.printed_table(results))
    for line in [*text.explanations(results), text.headline(results)]:
        tell(line)
    if (results.status == OUTSIDE).any():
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
