"""Reading the YAML that users write."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.trees import DEEPEST_NESTING

LARGEST_BYTES = 10**6
MOST_REPEATED = 100_000
"""Values that aliases may repeat. Each 100 characters of text count as one more."""
_LONGEST_NUMBER = 1000


class _Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    """Refuses a repeated key, whose first value YAML would drop without a word."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value if isinstance(node, yaml.MappingNode) else ():
            if isinstance(key, yaml.ScalarNode) and key.value != "<<":
                if key.value in seen:
                    raise _fault(f"{key.value} is given twice", key)
                seen.add(key.value)
        return super().construct_mapping(node, deep)

    def construct_object(self, node: yaml.Node, deep: bool = False) -> Any:
        try:
            # YAML reads 1:30 as a number in base 60, and would take minutes over a long one.
            if node.tag.endswith((":int", ":float")) and len(node.value) > _LONGEST_NUMBER:
                raise OverflowError
            return super().construct_object(node, deep)
        except (ValueError, LookupError, AttributeError, OverflowError) as error:
            kind = node.tag.rpartition(":")[2].replace("timestamp", "date")
            problem = f"{str(node.value)[:40]} is not a possible {kind}. Correct it, or quote it"
            raise _fault(problem, node) from error


@dataclass
class _Extent:
    """Of a list or mapping, with its aliases written out."""

    anchor: str | None = None
    values: int = 1
    depth: int = 0


def _fault(problem: str, at: Any) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(problem=problem, problem_mark=at.start_mark)


def _load(text: str | bytes) -> Any:
    """Measures it first, since building what is over the limits would crash or never end."""
    unclosed, repeated = [_Extent()], 0
    anchors: dict[str | None, _Extent] = {}
    for event in yaml.parse(text, _Loader):
        done = None
        if isinstance(event, yaml.CollectionStartEvent):
            unclosed.append(_Extent(event.anchor, depth=1))
        elif isinstance(event, yaml.CollectionEndEvent):
            done = unclosed.pop()
        elif isinstance(event, yaml.ScalarEvent):
            done = _Extent(event.anchor, 1 + len(event.value) // 100)
        elif isinstance(event, yaml.AliasEvent):
            if any(extent.anchor == event.anchor for extent in unclosed):
                raise _fault(f"*{event.anchor} refers to what contains it", event)
            done = anchors.get(event.anchor, _Extent())
            if (repeated := repeated + done.values) > MOST_REPEATED:
                raise _fault(f"its aliases repeat over {MOST_REPEATED:,} values, the limit", event)
        if len(unclosed) - 1 + (done.depth if done else 0) > DEEPEST_NESTING:
            raise _fault(f"it is nested over {DEEPEST_NESTING} deep, the limit", event)
        if done:
            anchors[done.anchor] = done
            unclosed[-1].values += done.values
            unclosed[-1].depth = max(unclosed[-1].depth, done.depth + 1)
    return yaml.load(text, _Loader)


def read_yaml(path: Path) -> dict[str, Any]:
    if not path.is_file():
        raise UserError(f"There is no file {path}.")
    if path.stat().st_size > LARGEST_BYTES:
        raise UserError(
            f"{path} is over {LARGEST_BYTES / 1e6:g} MB, the limit for YAML. Check that it is the "
            "right file, and put large tables in files of their own."
        )
    try:
        content = _load(path.read_bytes())
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise UserError(f"{path}{line} is not valid YAML: {error.problem}.") from error
    except yaml.YAMLError as error:
        raise UserError(f"{path} is not YAML text. Save it as UTF-8.") from error
    if not isinstance(content, dict):
        raise UserError(f"{path} must hold lines of the form `name: value`.")
    return content


def parse_value(text: str, where: str) -> Any:
    """A value typed in a command. What only looks like one of YAML's tags stays as text."""
    try:
        return _load(text)
    except yaml.constructor.ConstructorError:
        return text
    except (yaml.YAMLError, UnicodeError) as error:
        problem = getattr(error, "problem", "it has characters that cannot be used")
        raise UserError(
            f"The value in {where[:100]} is not a number, text or [list]: {problem}."
        ) from error
