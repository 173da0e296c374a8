"""Where the specifications and recipes that come with the package are."""

from pathlib import Path

from vivarium_alzheimers.errors import UserError, did_you_mean

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries copies; a checkout has the originals at its top level.
ROOT = _PACKAGE / "_shipped" if (_PACKAGE / "_shipped").is_dir() else _PACKAGE.parents[1]
SPECIFICATIONS = "model_specifications"
ARTIFACTS = "artifacts"
EXAMPLES = "examples"


def shipped_files() -> list[Path]:
    """Every specification, recipe and example, relative to `ROOT`."""
    patterns = (f"{SPECIFICATIONS}/**/*.yaml", f"{ARTIFACTS}/**/*.yaml", f"{EXAMPLES}/*.*")
    return sorted(path.relative_to(ROOT) for pattern in patterns for path in ROOT.glob(pattern))


def find_file(name: str | Path, kind: str, *folders: str) -> Path:
    """A path as given, or else a bare name in `folders`: the user's own copy before ours."""
    if Path(name).is_file():
        return Path(name).resolve()
    known = {
        path.stem: path
        for root in (ROOT, Path.cwd())
        for folder in reversed(folders)
        for path in sorted((root / folder).glob("*.yaml"))
    }
    stem = str(name).removesuffix(".yaml")
    for path in known.values():
        if stem in (path.stem, f"{path.parent.name}/{path.stem}"):
            return path
    hint = did_you_mean(Path(stem).name, known) or f" Give a path, or one of: {', '.join(known)}."
    raise UserError(f"There is no {kind} {name}.{hint}")


def find_specification(name: str | Path) -> Path:
    return find_file(name, "model specification", SPECIFICATIONS, f"{SPECIFICATIONS}/studies")
