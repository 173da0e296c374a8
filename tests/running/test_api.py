"""`run` and `sweep`, as a script or a notebook calls them."""

import gc
import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook

import vivarium_alzheimers as alz
from tests.support import alzsim

SMALL = {"population.population_size": 2000, "time.end.year": 2027}
AS_OPTIONS = [f"--set={name}={value}" for name, value in SMALL.items()]
BRANCHES = {
    "input_draws": [0],
    "branches": [{"intervention.scenario": ["baseline", "early_therapy"]}],
}


@pytest.fixture(scope="module")
def results(artifact):
    return alz.run(artifact=artifact, settings=SMALL)


@pytest.fixture(scope="module")
def by_command(artifact, tmp_path_factory):
    folder = tmp_path_factory.mktemp("command")
    return folder, alzsim("run", "-i", artifact, *AS_OPTIONS, "-o", folder).stdout


def files_in(folder):
    return sorted(str(path.relative_to(folder)) for path in Path(folder).rglob("*"))


def test_a_call_gives_the_commands_numbers_and_text(results, by_command):
    folder, printed = by_command
    assert results.summary.to_csv(index=False) == (folder / "summary.csv").read_text()
    assert f"{results}\n" == printed
    stored = alz.load_results(folder)
    assert list(results.tables) == list(stored)
    assert results.tables["person_time"].equals(stored["person_time"])
    assert all(note.split()[0] in printed for note in results.assumptions)


def test_written_results_are_the_commands_and_overwrite_no_others(results, by_command, tmp_path):
    folder = results.write(tmp_path / "out")
    assert files_in(folder) == files_in(by_command[0])
    assert "vivarium_alzheimers.run(" in (folder / "report.html").read_text("utf-8")
    assert results.write(folder) == folder
    with pytest.raises(alz.UserError, match="is not empty"):
        results.write(by_command[0])


def test_nothing_is_written_unless_asked_and_numpy_values_serve(workplace, results):
    before = files_in(workplace)
    nested = {"population": {"population_size": np.int64(2000)}, "time.end": {"year": 2027}}
    assert alz.run(settings=nested).summary.equals(results.summary)
    assert files_in(workplace) == before


def test_the_plot_draws_the_summary(results):
    (line,) = results.plot("people", "dementia").axes[0].lines
    rows = results.summary.query("measure == 'people' and category == 'dementia'")
    assert line.get_xydata().tolist() == rows[["year", "mean"]].to_numpy(float).tolist()
    with pytest.raises(alz.UserError, match="Did you mean people"):
        results.plot("peple")


def test_a_sweep_plots_any_name_as_it_is_and_outlives_its_files_in_a_pickle(tiny_specification):
    names = ["baseline", "$5k_start_$10k_year", "_low"]
    scenarios = {name: {"mortality": {"multiplier": 2}} for name in names[1:]}
    specification = tiny_specification(configuration={"intervention": {"scenarios": scenarios}})
    branches = {"input_draws": [0], "branches": [{"intervention.scenario": names}]}
    swept = alz.sweep(specification, branches, workers=1)
    summary, stored = swept.summary, pickle.dumps(swept)
    del swept
    gc.collect()
    copy = pickle.loads(stored)
    pd.testing.assert_frame_equal(copy.summary, summary)
    figure = copy.plot("people", "dementia")
    figure.canvas.draw()
    assert {text.get_text() for text in figure.axes[0].get_legend().get_texts()} == set(names)


def test_a_runs_results_can_be_pickled(results, tmp_path):
    copy = pickle.loads(pickle.dumps(results))
    pd.testing.assert_frame_equal(copy.summary, results.summary)
    assert str(copy) == str(results)
    assert (copy.write(tmp_path) / "model_specification.yaml").is_file()


def test_empty_cells_of_a_dataframe_are_left_out_of_their_rows(artifact):
    rows = [
        {"kind": "healthcare", "stage": "dementia", "value": 5200},
        {"kind": "social_care", "stage": "severe", "setting": "residential", "value": 48000},
        {"kind": "unpaid_care", "stage": "mild", "sex": "Female", "value": 9000}
        | {"age_start": 85, "age_end": 125},
        {
            "kind": "healthcare",
            "stage": "mci",
            "value": 3000,
            "currency": "USD",
            "price_year": 2022,
        },
    ]
    listed, framed = (
        alz.run(artifact=artifact, settings=SMALL | {"care_cost.amounts": amounts}).summary
        for amounts in (rows, pd.DataFrame(rows))
    )
    pd.testing.assert_frame_equal(framed, listed)
    with pytest.raises(alz.UserError, match="value"):
        gap = pd.DataFrame(rows).assign(value=[1, None, 2, 3])
        alz.run(artifact=artifact, settings=SMALL | {"care_cost.amounts": gap})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"settings": ["time.end.year=2050"]}, "must be a dict"),
        ({"settings": {"time.end.yaer": 2050}}, "Did you mean time.end.year"),
        ({"settings": {"mortality.multiplier": object()}}, "mortality.multiplier"),
        ({"location": 5}, "location is 5"),
        ({"artifact": 5}, "must be a path"),
        ({"output": "artifacts/united_kingdom.hdf/out"}, "Cannot write in"),
    ],
)
def test_a_mistake_is_a_user_error_and_leaves_nothing(workplace, arguments, message):
    before = files_in(workplace)
    with pytest.raises(alz.UserError, match=message):
        alz.run(**{"output": "new/out", **arguments})
    assert files_in(workplace) == before


def test_a_sweep_without_output_keeps_its_files_only_as_long_as_its_results(
    workplace, tiny_specification, monkeypatch
):
    (workplace / "tmp").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(workplace / "tmp"))
    swept = alz.sweep(tiny_specification(), {"input_draws": range(2)}, workers=1)
    kept, summary = swept.write("kept"), swept.summary
    del swept
    gc.collect()
    assert not list(workplace.glob("tmp/alzsim*"))
    assert alz.sweep(tiny_specification(), {"input_draws": [0, 1]}, output=kept).summary.equals(
        summary
    )


SCRIPT = """
import json, logging, sys
import numpy as np
from loguru import logger
import vivarium_alzheimers as alz

heard = []
logger.add(heard.append)
logging.basicConfig(level=logging.INFO, stream=sys.stdout)
def state():
    return repr([logger, logging.root.level, logging.root.handlers, np.geterr(), __file__])
before = state()
alz.run(sys.argv[1])
swept = alz.sweep(sys.argv[1], {"input_draws": [0]}, workers=1)
logger.info("mine")
print(json.dumps([before == state(), len(heard), len(swept.summary) > 0]))
"""


def test_a_script_needs_no_main_guard_and_keeps_its_logging(tiny_specification, tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, "script.py", tiny_specification()]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == [True, 1, True]


def test_a_real_kernel_runs_shows_plots_sweeps_and_builds(workplace, by_command):
    cells = [
        f"import vivarium_alzheimers as alz\nresults = alz.run(settings={SMALL})\nresults",
        "results.plot()",
        "results.write('out')",
        f"alz.sweep('model_spec', {BRANCHES}, settings={SMALL}, output='sweep', workers=2)",
        "alz.make_artifact('Canada', dementia='european', ad_share=1, draws=1).name",
    ]
    notebook = new_notebook(cells=[new_code_cell(cell) for cell in cells])
    NotebookClient(notebook, timeout=600).execute(cwd=workplace)
    shown = [[each.data for each in cell.outputs if "data" in each] for cell in notebook.cells]
    assert "People with any dementia" in shown[0][0]["text/html"]
    assert ["image/png" in each for each in shown[1]] == [True]
    assert "early_therapy against baseline" in shown[3][0]["text/html"]
    assert shown[4][0]["text/plain"] == "'canada.hdf'"
    assert Path("out/summary.csv").read_text() == (by_command[0] / "summary.csv").read_text()
    assert set(pd.read_csv("sweep/summary.csv").scenario) == {"baseline", "early_therapy"}
