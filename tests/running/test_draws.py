"""Intervals for one run, from small runs of many draws."""

import shutil

import numpy as np
import pandas as pd
import pytest
from vivarium.artifact import Artifact

import vivarium_alzheimers as alz
from tests.support import alzsim
from vivarium_alzheimers.analysis.intervals import with_interval
from vivarium_alzheimers.analysis.small_runs import SmallRuns
from vivarium_alzheimers.artifact_format import open_artifact

SHORT = {"population.population_size": 6000, "time.end.year": 2026}
FUSSY = """
from vivarium.engine import Component

class Fussy(Component):
    def setup(self, builder):
        assert not builder.configuration.input_data.input_draw_number, "Not this draw"
"""
FACTORS = np.r_[1, np.linspace(0.96, 1.04, 39)]


@pytest.fixture(scope="module")
def known(artifact, tmp_path_factory):
    """An artifact whose draws differ only in dementia's prevalence, by `FACTORS`."""
    path = shutil.copy(artifact, tmp_path_factory.mktemp("known"))
    source, edited = open_artifact(artifact), Artifact(path)
    dementia = source.load("cause.alzheimers_dementia.prevalence").draw_0
    for key in source.keys:
        if "draw_1" in getattr(table := source.load(key), "columns", ()):
            is_moved = key in (
                "cause.alzheimers.prevalence",
                "cause.alzheimers_dementia.prevalence",
            )
            extra = dementia.to_numpy() if is_moved else 0
            draws = {f"draw_{n}": table.draw_0 + extra * (f - 1) for n, f in enumerate(FACTORS)}
            edited.replace(key, pd.DataFrame(draws))
    edited.replace("metadata.draw_count", len(FACTORS))
    return path


@pytest.fixture(scope="module")
def drawn(known, tmp_path_factory):
    folder = tmp_path_factory.mktemp("drawn")
    options = [f"--set={name}={value}" for name, value in SHORT.items()]
    done = alzsim("run", "-i", known, *options, "--draws", 39, "--workers", 2, "-o", folder)
    assert done.exit_code == 0, done.stderr
    return folder, done.stdout


@pytest.fixture(scope="module")
def plain(known):
    return alz.run(artifact=known, settings=SHORT)


def test_the_interval_is_the_draws_own_and_not_noise(drawn):
    """A draw adds or drops up to 20 of the 500 simulants with dementia, and changes nobody else.

    So the noise is about √20. With fresh luck, the 115 new cases a year would range over ±18%.
    """
    summary = pd.read_csv(drawn[0] / "summary.csv", index_col=[1, 2, 3]).sort_index()
    limits = summary[["lower", "upper"]].div(summary["mean"], axis=0)
    moved, unmoved = limits.loc["people", "dementia", 2025], limits.loc["new_cases", "dementia"]
    # By mid-year about a tenth are new cases, whom the factor does not reach.
    assert moved.tolist() == pytest.approx([0.964, 1.036], abs=3 * np.sqrt(20) / 500)
    # The model's scale moves by 1%, which adds or drops about one of those.
    assert unmoved.to_numpy() == pytest.approx(1, abs=4 / 115)


def test_the_central_run_is_untouched(drawn, plain):
    summary = pd.read_csv(drawn[0] / "summary.csv")
    assert summary["mean"].tolist() == pytest.approx(plain.summary["mean"].tolist(), rel=1e-12)
    assert alz.load_results(drawn[0])["person_time"].equals(plain.tables["person_time"])
    assert drawn[1].startswith(str(plain).partition("\n\n")[0])


def test_every_output_shows_the_intervals_and_a_new_report_keeps_them(drawn, plain, tmp_path):
    folder, printed = drawn
    page, summary = (
        (folder / "report.html").read_text("utf-8"),
        (folder / "summary.csv").read_text(),
    )
    intervals = printed.partition("95% intervals")[2].splitlines()
    row = next(line for line in intervals if line.startswith("People with any dementia"))
    assert " ".join(row.split()[4:7]) in page
    answer = plain._repr_html_().partition("<p>")[2].partition("</p>")[0]
    assert answer.partition(" is about ")[2][:40] in page
    assert pd.read_excel(folder / "results.xlsx", "summary").lower.notna().mean() > 0.9

    copy = shutil.copytree(folder, tmp_path / "copy")
    assert alzsim("report", copy).stdout == printed
    assert (copy / "summary.csv").read_text() == summary
    pd.DataFrame({"other": [1]}).to_parquet(copy / "small_runs.parquet")
    assert "is damaged" in alzsim("report", copy).stderr


def test_without_enough_draws_there_is_no_interval_but_advice(plain, tiny_specification, capsys):
    assert "--draws 60" in " ".join(str(plain).split())
    assert alz.run(tiny_specification(), draws=10).summary.lower.isna().all()
    assert "needs 39 random draws, and there are 10" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"draws": 250}, "holds 249"),
        ({"draws": -1}, "draws is -1"),
        ({"draws": 40, "settings": {"input_data.input_draw_number": 3}}, "around draw 0"),
        ({"workers": 2}, "no effect without --draws"),
    ],
)
def test_a_mistake_is_named_before_any_run(tiny_specification, arguments, message):
    with pytest.raises(alz.UserError, match=message):
        alz.run(tiny_specification(), **arguments)


def test_a_draw_that_fails_gives_no_interval_and_keeps_the_main_run(
    tiny_specification, tmp_path, monkeypatch
):
    (tmp_path / "fussy.py").write_text(FUSSY)
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(alz.UserError, match=r"39 of 40 small runs failed. Draw 1: .*Not this"):
        alz.run(
            tiny_specification({"fussy": ["Fussy()"]}), draws=39, workers=1, output=tmp_path / "out"
        )
    assert pd.read_csv(tmp_path / "out" / "summary.csv").lower.isna().all()


def test_a_cohorts_small_runs_are_scaled_to_its_size(tiny_specification, tmp_path):
    alz.run(tiny_specification(), draws=39, workers=1, output=tmp_path)
    small = SmallRuns.read(tmp_path).measures.loc["people"].xs(2025, level="year")
    assert small.sum().to_numpy() == pytest.approx(2000, rel=0.06)


@pytest.mark.parametrize(
    ("main", "central", "extremes", "expected"),
    [
        (100, 80, (40, 160), (50, 200)),  # The small runs' shared luck is a factor.
        (-100, -80, (-160, -40), (-200, -50)),
        (1, -1, (-4, 4), (-2, 6)),  # Near zero, only differences mean anything.
        (1, 10, (0, 20), (0, 6)),
        (1, 0, (0, 0), (np.nan, np.nan)),
    ],
)
def test_small_runs_move_the_main_one(main, central, extremes, expected):
    row = pd.MultiIndex.from_tuples([("people", 2025)], names=["measure", "year"])
    small = SmallRuns(pd.DataFrame([[central, *np.linspace(*extremes, 39)]], row, dtype=float), 1)
    found = with_interval(small.around(pd.Series([float(main)], row)))
    assert found.iloc[0].tolist() == pytest.approx([main, *expected], nan_ok=True)
