"""The source, held to docs/architecture.md."""

import ast
import re
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import vivarium_alzheimers
from docs.settings_page import PAGE, page
from vivarium_alzheimers.shipped import ROOT

PACKAGE = Path(vivarium_alzheimers.__file__).parent
ALLOWED = {
    folder: re.findall(r"`(\w+)`", imports) if "all" not in imports else None
    for folder, imports in re.findall(
        r"^\| `(\w+)/` \|.*\|(.*)\|$", (ROOT / "docs/architecture.md").read_text("utf-8"), re.M
    )
}


def imported(folder):
    for file in (PACKAGE / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                yield from (f"{node.module}.{name.name}".split(".") for name in node.names)
            elif isinstance(node, ast.Import):
                yield from (name.name.split(".") for name in node.names)


def test_the_page_lists_every_folder():
    assert set(ALLOWED) == {path.parent.name for path in PACKAGE.glob("*/__init__.py")}


@pytest.mark.parametrize("folder", [folder for folder in ALLOWED if ALLOWED[folder] is not None])
def test_imports_run_one_way(folder):
    ours = {parts[1] for parts in imported(folder) if parts[0] == PACKAGE.name}
    assert ours & set(ALLOWED) <= {folder, *ALLOWED[folder]}


@pytest.mark.parametrize("folder", ALLOWED)
def test_no_two_subfolders_need_each_other(folder):
    names = {path.parent.name for path in (PACKAGE / folder).glob("*/__init__.py")}
    ours = [PACKAGE.name, folder]
    needs = {
        name: {parts[2] for parts in imported(f"{folder}/{name}") if parts[:2] == ours}
        for name in names
    }
    order = TopologicalSorter({name: needs[name] & names - {name} for name in names})
    assert set(order.static_order()) == names


def test_equations_import_no_vivarium():
    assert "vivarium" not in {parts[0] for parts in imported("equations")}


def test_help_loads_no_numerical_library():
    script = (
        "import sys; from vivarium_alzheimers.cli.main import alzsim;"
        "alzsim(['--help'], standalone_mode=False); print(*sys.modules)"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "sweep" in printed
    assert {"numpy", "pandas", "scipy", "vivarium", "tables"}.isdisjoint(printed)


def test_the_settings_page_is_up_to_date():
    assert PAGE.read_text("utf-8") == page(), "Run python docs/settings_page.py"
