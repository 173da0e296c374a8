"""What a folder's results were made from, so that a run goes on only as it began."""

import hashlib
import json
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any, Self

from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.files import draft_of
from vivarium_alzheimers.running.folders import contents
from vivarium_alzheimers.running.specification import ARTIFACT_PATH, Specification
from vivarium_alzheimers.running.sweeping.task import DRAFTS, LOGS, PACKAGE, RECORD
from vivarium_alzheimers.trees import flatten

SWEEP = "sweep"


@dataclass(frozen=True)
class Record:
    command: str
    version: str
    model: dict[str, Any]
    """All that the specification holds but its artifact's path, by dotted name."""
    model_digest: str
    own: dict[str, Any]
    """What only this command needs."""

    @classmethod
    def of(cls, command: str, model: dict[str, Any], data: str = "", **own: Any) -> Self:
        """`data` stands for any input that all the jobs share."""
        text = json.dumps([model, data], default=str, sort_keys=True)
        digest = hashlib.sha256(text.encode()).hexdigest()
        own = json.loads(json.dumps(own, default=str))
        return cls(command, version(PACKAGE), json.loads(text)[0], digest, own)

    @classmethod
    def read(cls, folder: Path, command: str, *needed: str) -> Self | None:
        """None for an empty folder. One that is not this command's is refused."""
        file, whose = folder / RECORD, "a sweep's" if command == SWEEP else f"from alzsim {command}"
        not_ours = UserError(f"{folder} is not empty, and is not {whose}. Choose another folder.")
        if not file.is_file():
            if contents(folder) - {DRAFTS, LOGS}:
                raise not_ours
            return None
        try:
            stored = json.loads(file.read_bytes())
            if stored.pop("command", SWEEP) != command:
                raise not_ours
            release, model = stored.pop("version"), dict(stored.pop("model"))
            own = stored | {key: stored[key] for key in needed}
            return cls(command, release, model, own.pop("model_digest", ""), own)
        except UserError:
            raise
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise UserError(f"{file} is damaged. Choose another folder.") from error

    def write(self, folder: Path) -> None:
        stored = {key: value for key, value in vars(self).items() if key != "own"} | self.own
        with draft_of(folder / RECORD) as draft:
            draft.write_text(json.dumps(stored, indent=1), "utf-8")

    def refuse_changes(
        self, then: "Record", what: str, others: list[str], adds_results: bool = True
    ) -> None:
        """`others` are any further changes, each as the end of a sentence."""
        changes = [
            f"the specification has changed: {name} was {short(then.model.get(name))}, and is "
            f"now {short(self.model.get(name))}"
            for name in sorted(then.model.keys() | self.model.keys())
            if then.model.get(name) != self.model.get(name)
        ]
        if then.version != self.version and (changes or adds_results):
            raise UserError(
                f"{what} was begun with release {then.version} of {PACKAGE}, and results of two "
                "releases are never pooled. What is there still opens. To run more, choose another "
                "folder."
            )
        if changes := changes + others:
            raise UserError(
                f"{what} cannot go on, because {changes[0]}. Undo that, or choose another folder."
            )


def model_of(specification: Specification, *left_out: str) -> dict[str, Any]:
    merged = specification.merged()
    model = dict(flatten(merged.pop("configuration"))) | dict(flatten(merged))
    return {name: value for name, value in model.items() if name not in (ARTIFACT_PATH, *left_out)}


def short(value: Any) -> str:
    if isinstance(value, list):
        return f"a list of {len(value)}" if len(str(value)) > 120 else str(value)
    return "not set" if value is None else str(value)
