"""The README and the tutorial, followed word for word. Slow, so `make walkthrough` runs it."""

import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from tests.app.driving import running_app
from tests.browser import chromium, needs_chromium
from tests.manual.code_blocks import code_blocks
from vivarium_alzheimers.analysis.validation.studies import study_names
from vivarium_alzheimers.shipped import ROOT

pytestmark = pytest.mark.walkthrough


def shell(script, folder, *path):
    environment = {
        k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "VENV", "MAKEFLAGS")
    }
    environment["PATH"] = os.pathsep.join([*map(str, path), environment["PATH"]])
    done = subprocess.run(
        ["bash", "-euc", script], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, f"{script}\n{done.stdout}\n{done.stderr}"
    return done.stdout


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """Of the working tree, which need not itself be a repository, less what git ignores."""
    folder = tmp_path_factory.mktemp("clone")
    git = (
        f"git --git-dir=origin --work-tree='{ROOT}' -c user.name=test -c user.email=test@localhost"
    )
    commit = f"{git} add --all && {git} commit --quiet --message=snapshot"
    shell(f"git init --quiet --bare origin && {commit} && git clone --quiet origin clone", folder)
    return folder / "clone"


@pytest.fixture(scope="module")
def installed(clone, tmp_path_factory):
    """The commands of an environment that has the wheel, and borrows its dependencies."""
    folder = tmp_path_factory.mktemp("installed")
    shell(f"'{sys.executable}' -m build --outdir dist '{clone}'", folder)
    shell(f"'{sys.executable}' -m venv venv && venv/bin/pip install --no-deps dist/*.whl", folder)
    (packages,) = folder.glob("venv/lib/*/site-packages")
    (packages / "dependencies.pth").write_text(str(Path(pd.__file__).parents[1]))
    (folder / "venv/bin/simulate").symlink_to(Path(sys.executable).with_name("simulate"))
    return folder / "venv" / "bin"


def test_the_readmes_commands_work_in_a_fresh_clone(clone):
    lines = "\n".join(code_blocks("README.md", "sh")).splitlines()
    # This test is itself run beside `make test`.
    printed = shell("\n".join(line for line in lines if not line.startswith("make test")), clone)
    assert "Dementia" in printed
    assert list(clone.glob("results/model_spec_united_kingdom_*/report.html"))
    (example,) = code_blocks("README.md", "python")
    assert "Japan" in shell(f".venv/bin/python - <<'END'\n{example}\nEND", clone)
    assert shell("git status --porcelain", clone) == ""


def test_every_study_validates_from_the_wheel(installed, tmp_path):
    shell("alzsim validate --csv all.csv", tmp_path, installed)
    statuses = pd.read_csv(tmp_path / "all.csv").groupby("study").status.agg(frozenset)
    assert list(statuses.index) == study_names()
    assert all("within" in found and "outside" not in found for found in statuses)


def test_the_tutorial_works_from_the_wheel_in_an_empty_folder(installed, tmp_path):
    shell("\n".join(code_blocks("docs/tutorial.md", "sh")), tmp_path, installed)
    study = tmp_path / "my_study"
    people = pd.read_csv(tmp_path / "japan" / "summary.csv").query("measure == 'people'")
    assert (people.lower < people["mean"]).all()
    (study / "read.py").write_text("\n".join(code_blocks("docs/tutorial.md", "python")))
    assert "severe" in shell("python read.py", study, installed)


def test_the_guide_to_local_services_works_from_the_wheel(installed, tmp_path):
    page, folder = "docs/guides/local-services.md", tmp_path / "planning"
    shell("\n".join(code_blocks(page, "sh")), tmp_path, installed)
    county, risk, drug = (
        pd.read_csv(folder / name / "overview.csv", index_col="area")
        for name in ("county", "risk", "drug")
    )
    assert county.eval("people_last_year_lower < people_last_year < people_last_year_upper").all()
    assert (risk.people_last_year / county.people_last_year).Dunmore == pytest.approx(1.15)
    assert (drug.infusions_last_year > 0).all()
    assert pd.read_csv(folder / "diagnosis" / "recorded.csv").share.between(0.4, 0.9).all()
    (folder / "read.py").write_text("\n".join(code_blocks(page, "python")))
    assert "Dunmore" in shell("python read.py", folder, installed)


def test_the_guide_to_your_own_evidence_works_from_the_wheel(installed, tmp_path):
    shell("\n".join(code_blocks("docs/guides/own-evidence.md", "sh")), tmp_path, installed)
    course = pd.read_csv(tmp_path / "evidence" / "after.csv")
    at_80 = course.query("cause == 'all' and start == 'onset' and age == 80")
    assert at_80.median_years.mean() == pytest.approx(4.0, rel=0.1)
    rows = pd.read_csv(tmp_path / "evidence" / "options" / "all_dementia.csv")
    people = rows.query("scenario == 'more_diagnosis' and year == 2035")
    people = people.set_index(["measure", "category"])["mean"]["people_by_diagnosis"]
    assert people.diagnosed / people.sum() == pytest.approx(0.5, abs=0.02)


@needs_chromium
def test_every_screen_of_the_app_answers_from_the_wheel(installed, tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    with running_app(tmp_path, installed) as app, chromium() as browser:
        for screen in ("future", "drug", "prevention", "areas"):
            visitor = app.visitor(browser, screen, {})
            assert "United Kingdom" in visitor.answer(settled=False)
            visitor.page.locator(".chart .trace path").first.wait_for(state="attached")
            assert not visitor.troubles
            visitor.page.close()


def test_the_guide_to_ones_own_drug_works_from_the_wheel(installed, tmp_path):
    page, folder = "docs/guides/own-drug.md", tmp_path / "oralmab"
    shell("\n".join(code_blocks(page, "sh")), tmp_path, installed)
    icer = pd.read_csv(folder / "cost_effectiveness.csv").icer.item()
    (tmp_path / "read.py").write_text("\n".join(code_blocks(page, "python")))
    assert shell("python read.py", tmp_path, installed).strip() == f"ICER: {icer:.0f}"
    assert "early_therapy.trial.slowing" in set(pd.read_csv(folder / "tornado.csv").input[:3])


def test_the_guide_to_a_drugs_budget_works_from_the_wheel(installed, tmp_path):
    page = "docs/guides/drug-budget.md"
    shell("\n".join(code_blocks(page, "sh")), tmp_path, installed)
    fifth = pd.read_csv(tmp_path / "budget/budget.csv").query(
        "section == 'cost' and line == 'total' and year == '2031'"
    )
    assert (fifth.standard_error / fifth["mean"] < 0.025).tolist() == [True, True]
    for example in ("england", "usa"):
        assert (pd.read_csv(tmp_path / example / "cost_effectiveness.csv").icer > 0).all()
    (tmp_path / "read.py").write_text("\n".join(code_blocks(page, "python")))
    assert "pet_scans" in shell("python read.py", tmp_path, installed)
