"""No YAML, however deep, large or garbled, ends in anything but a value or a plain message."""

import random

import pytest

from vivarium_alzheimers.data.overrides import overridden
from vivarium_alzheimers.data.recipe import read_recipe
from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.running.specification import parse_assignments, read_specification
from vivarium_alzheimers.running.sweeping.plan import _keyspace
from vivarium_alzheimers.shipped import ROOT
from vivarium_alzheimers.trees import nest
from vivarium_alzheimers.yaml_files import LARGEST_BYTES, parse_value, read_yaml


def chain(links, width):
    """Each list holds the one before it, `width` times."""
    lists = (f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * width)}]" for n in range(1, links))
    return "{" + ", ".join(["a0: &a0 [1]", *lists]) + "}"


FAULTS = {
    "deep": ("a: " + "[" * 100 + "]" * 100, "nested over 50 deep"),
    "very deep": ("a: " + "[" * 50_000 + "]" * 50_000, "nest"),
    "deep through aliases": (chain(60, 1), "nested over 50 deep"),
    "multiplying aliases": (chain(12, 9), "aliases repeat over 100,000 values"),
    "repeated text": (f"a: [&a {'x' * 50_000}{', *a' * 500}]", "aliases repeat"),
    "self-reference": ("a: &a {b: *a}", r"\*a refers to what contains it"),
    "impossible date": ("a: 2025-02-30", "2025-02-30 is not a possible date"),
    "endless number": ("a: " + "9" * 5000, "not a possible int"),
    "endless time": ("a: 1" + ":1" * 5000, "not a possible int"),
    "wrong tag": ("a: !!bool perhaps", "not a possible bool"),
}


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_is_named_in_a_file_and_in_a_value(tmp_path, name):
    text, message = FAULTS[name]
    (path := tmp_path / "mine.yaml").write_text(text)
    with pytest.raises(UserError, match=f"mine.yaml, line 1.*{message}"):
        read_yaml(path)
    with pytest.raises(UserError, match=f"--set.*{message}"):
        parse_assignments([f"a={text}"])


@pytest.mark.parametrize("name", FAULTS)
def test_the_limits_hold_for_set_in_a_build(name):
    text, message = FAULTS[name]
    with pytest.raises(UserError, match=message):
        overridden(None, {"location": "Chad"}, [f"stages.mci={text}"])


def test_a_large_file_is_refused_unread(tmp_path):
    (path := tmp_path / "mine.yaml").write_text("a: [" + "1," * (LARGEST_BYTES // 2) + "]")
    with pytest.raises(UserError, match="over 1 MB"):
        read_yaml(path)


def test_dots_cannot_nest_beyond_the_limit():
    with pytest.raises(UserError, match="nested over 50 deep"):
        nest({"a." * 5000 + "b": 1})


def test_ordinary_aliases_and_merges_still_work():
    text = "{a: &a {x: 1}, b: {<<: *a, y: 2}}"
    assert parse_value(text, "") == {"a": {"x": 1}, "b": {"x": 1, "y": 2}}


PIECES = (
    b"|\n|: |- |  |[|]|{|}|&a |*a|<<: |? |\t|!!set |!!binary |!!int |!!map |2025-13-01|2025-01-01|"
    b"null|\xff|.inf|1e999|---\n|'|#|\n1: 2\n|[1]: 2\n|.|true"
).split(b"|")


@pytest.mark.parametrize(
    ("reader", "files"),
    [
        (read_specification, "model_specifications/studies/*.yaml"),
        (read_recipe, "artifacts/*.yaml"),
        (lambda path: _keyspace(read_yaml(path), "mine"), "model_specifications/branches/*.yaml"),
    ],
)
def test_garbled_yaml_is_read_or_refused_but_never_crashes(tmp_path, reader, files, rounds):
    samples, refused = [path.read_bytes() for path in sorted(ROOT.glob(files))], 0
    for seed in range(100 * rounds):
        choose = random.Random(seed)
        content = bytearray(choose.choice(samples))
        for _ in range(choose.randint(1, 3)):
            values = [at + 2 for at in range(len(content)) if content[at : at + 2] == b": "]
            at = choose.choice([choose.randrange(len(content)), *choose.sample(values, 1)])
            end = choose.choice([at, at + 3, max(at, content.find(b"\n", at))])
            content[at:end] = choose.choice(PIECES)
        (path := tmp_path / "mine.yaml").write_bytes(content)
        try:
            reader(path)
        except UserError:
            refused += 1
    assert 0 < refused < 100 * rounds
