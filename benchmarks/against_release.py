"""This checkout beside the last release, which comes from git, in one run on one machine.

Usage: python -m benchmarks.against_release [--quick]
"""

import io
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from benchmarks.timing import Command, Cost, measure_in_turns

RELEASE = "524f30a"
CHECKOUT = Path(__file__).parents[1]
_BUILD = "from vivarium_alzheimers.cli.make_artifacts import make_artifacts as main; main()"
_ALZSIM = "from vivarium_alzheimers.cli.main import alzsim as main; main()"


def compare_with_release(folder: Path, quick: bool) -> list[tuple[str, float, str, float]]:
    archive = subprocess.run(["git", "archive", RELEASE], cwd=CHECKOUT, capture_output=True)
    if archive.returncode:
        print(f"The comparison with {RELEASE} is skipped: it needs the repository's history.")
        return []
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder / "release", filter="data")
    roots = {RELEASE: folder / "release", "now": CHECKOUT}

    def both(label: str, *words: object, rounds: int = 3) -> list[Cost]:
        """In `words`, {root} is that code's checkout, and {own} a folder for its files."""

        def command(name: str) -> Command:
            path = f"PYTHONPATH={roots[name] / 'src'}:{roots[name]}"
            places = {"own": folder / name, "root": roots[name]}
            given = (str(word).format(**places) for word in words)
            return ["env", path, sys.executable, "-P", *given]

        return measure_in_turns({f"{label}, {name}": command(name) for name in roots}, rounds)

    then, now = both("Building an artifact", "-c", _BUILD, "united_kingdom", "-o", "{own}")
    targets = [(f"Artifact build ÷ that of {RELEASE}", now.cpu / then.cpu, "at most", 2.0)]

    stored = roots[RELEASE] / "model_specifications" / "model_spec.yaml"
    artifact = folder / RELEASE / "united_kingdom.hdf"
    for size, rounds in [(200_000, 3)] if quick else [(200_000, 3), (2_000_000, 1)]:
        case = "-m", "benchmarks.case", stored, size, artifact, "{own}"
        then, now = both(f"Its model, {size:,} simulants", *case, rounds=rounds)
        targets += [
            (f"Its model, {size:,}: times as fast a step", then.step / now.step, "at least", 2.2),
            (
                f"Its model, {size:,}: times the memory",
                now.megabytes / then.megabytes,
                "at most",
                1,
            ),
        ]
    then, now = both(
        "Six small draws of it", CHECKOUT / "benchmarks/warm_draw.py", artifact, stored
    )
    targets.append(("Its model, a warm draw: times as fast", then.step / now.step, "at least", 1.6))

    model = "{root}/model_specifications/model_spec.yaml"
    run = (
        "run",
        model,
        "-i",
        "{own}/united_kingdom.hdf",
        "--draws",
        60,
        "--workers",
        2,
        "-o",
        "{own}/run",
    )
    then, now = both("make run", "-c", _ALZSIM, *run, rounds=1 if quick else 3)
    return [*targets, (f"make run ÷ that of {RELEASE}", now.wall / then.wall, "at most", 1.0)]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        for what, figure, *_ in compare_with_release(Path(name), "--quick" in sys.argv):
            print(f"{what:<60}{figure:>8.2f}")
