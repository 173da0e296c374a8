import hashlib
import shutil

import pandas as pd
import pytest
from click.testing import CliRunner
from vivarium.artifact import Artifact

from vivarium_alzheimers.artifact_format import open_artifact
from vivarium_alzheimers.cli.make_artifacts import make_artifacts
from vivarium_alzheimers.cli.show import show
from vivarium_alzheimers.data import artifact as artifacts
from vivarium_alzheimers.data import build
from vivarium_alzheimers.data.artifact import build_artifact, ensure_artifact
from vivarium_alzheimers.data.overrides import overridden
from vivarium_alzheimers.data.recipe import Recipe, read_recipe
from vivarium_alzheimers.errors import UserError

SURVEY = "age,prevalence (%)\n65-74,3\n75-84,10\n85+,28"
RECIPE = "location: United Kingdom\ndraws: 2\ndementia: {file: survey.csv, sex: both}"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """A recipe with the name of a shipped one, its table, its artifact and the command's output."""
    folder = tmp_path_factory.mktemp("built")
    (folder / "survey.csv").write_text(SURVEY)
    (folder / "united_kingdom.yaml").write_text(RECIPE)
    return folder, CliRunner().invoke(make_artifacts, [str(folder / "united_kingdom.yaml")])


@pytest.fixture
def copy(built, tmp_path):
    return shutil.copytree(built[0], tmp_path / "copy") / "united_kingdom.hdf"


@pytest.fixture
def rebuilt(monkeypatch):
    recipes = []
    monkeypatch.setattr(
        artifacts, "build_artifact", lambda recipe, *_, **__: recipes.append(recipe)
    )
    return recipes


def test_the_command_prints_the_path_and_reports_the_fit(built):
    folder, result = built
    assert result.stdout.strip() == str(folder / "united_kingdom.hdf")
    assert "fitted" in result.stderr and "75-84" in result.stderr and "Xie 2008" in result.stderr


def test_show_gives_keys_checksums_assumptions_and_fit(copy):
    shown = CliRunner().invoke(show, [str(copy)]).stdout
    checksum = hashlib.sha256(copy.with_name("survey.csv").read_bytes()).hexdigest()
    for expected in ("cause.alzheimers.entrance_rate", checksum, "Xie 2008", "fitted"):
        assert expected in shown


def test_an_artifact_is_stale_when_its_table_changes_and_not_when_it_moves(copy, rebuilt):
    ensure_artifact(copy, print)
    assert not rebuilt
    copy.with_name("survey.csv").write_text(SURVEY.replace("28", "30"))
    ensure_artifact(copy, print)
    assert rebuilt[0].files() == [copy.with_name("survey.csv")]


def test_an_artifact_whose_table_is_gone_is_used_as_it_is(copy, rebuilt):
    copy.with_name("survey.csv").unlink()
    told = []
    assert ensure_artifact(copy, told.append) == copy
    assert not rebuilt and "survey.csv is gone" in told[0]


def test_a_shipped_recipe_of_the_same_name_does_not_take_the_users_table_out(copy, rebuilt):
    copy.with_suffix(".yaml").unlink()
    assert ensure_artifact(copy, print) == copy
    assert not rebuilt


def test_a_recipe_that_names_a_missing_table_fails_and_loses_nothing(copy):
    before = copy.read_bytes()
    copy.with_suffix(".yaml").write_text(RECIPE.replace("survey", "suvrey"))
    with pytest.raises(UserError, match=r"no file .*suvrey\.csv"):
        ensure_artifact(copy, print)
    assert copy.read_bytes() == before


def test_an_interrupted_build_leaves_the_previous_artifact_whole(copy, default, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    before, files = copy.read_bytes(), set(copy.parent.iterdir())
    monkeypatch.setattr(build, "artifact_contents", lambda recipe: dict(default))
    monkeypatch.setattr(pd.HDFStore, "put", interrupt)
    with pytest.raises(KeyboardInterrupt):
        build_artifact(Recipe(location="United Kingdom"), copy)
    assert copy.read_bytes() == before and set(copy.parent.iterdir()) == files


def test_a_newer_format_is_refused(copy):
    Artifact(copy).replace("metadata.format_version", 99)
    with pytest.raises(UserError, match=r"format version 99.*Upgrade"):
        open_artifact(copy)


@pytest.mark.parametrize("key", ["cause.alzheimers.prevalence", "parameters.values"])
def test_there_are_250_draws_and_draw_0_is_central(artifact, default, key):
    drawn = open_artifact(artifact).load(key)
    assert list(drawn.columns) == [f"draw_{draw}" for draw in range(250)]
    assert drawn.draw_0.to_numpy() == pytest.approx(default[key].draw_0.to_numpy())
    assert (drawn.draw_1 != drawn.draw_0).any()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("locaton: Chad", "Did you mean location"),
        ("draws: 5", "location: Field required"),
        ("location: Chad\ndraws: 0", "draws"),
        ("location: Chad\nformat_version: 3", "Upgrade"),
        ("location: Chad\nlocation: Mali", "given twice"),
        ("location: !!python/name:os.getcwd", "not valid YAML"),
        ("location: Chad\ndementia: uk\nad_share: 62", "at most 1"),
        ("location: Chad\ndementia: european\nad_share: 0.5", "already those of AD"),
        ("location: China\nad_share: 0.5", "already those of AD"),
        ("location: Chad\nmortality: {file: a.csv, value: rate}", "Did you mean values"),
        ("location: Chad\nmortality: {values: rate}", "mortality.file"),
        ("location: Chad\npopulation: 5", "give a file's path"),
        ("location: Chad\nparameters: {stages.mci.mean_yaers: 3}", "Did you mean"),
        ("location: Chad\ntables: {dementia.uk_incidence: a.csv}", "Give it as"),
        ("location: Kent", "--country"),
        ("location: Kent\ncountry: UK", "needs its own population"),
    ],
)
def test_a_bad_recipe_is_refused(write, text, message):
    with pytest.raises(UserError, match=message):
        build.artifact_contents(read_recipe(write("recipe.yaml", text)))


def test_flags_say_what_a_recipe_can(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    recipe = write(
        "recipe.yaml",
        "location: Chad\ndraws: 5\ndementia: us\nparameters: {stages.mci.mean_years: 3}",
        "mortality: {file: a.csv, year: 2019, where: {Variant: Low}}\ntables: {care.cost: b.csv}",
    )
    flags = {"location": "Chad", "mortality": ("a.csv",), "dementia": ("us",)}
    assignments = ["draws=5", "mortality.year=2019", "mortality.where.Variant=Low"]
    assignments += ["parameters.stages.mci.mean_years=3", "tables.care.cost=b.csv"]
    assert overridden(None, flags, assignments) == read_recipe(recipe)


def test_a_table_without_a_location_is_refused():
    result = CliRunner().invoke(make_artifacts, ["--dementia", "uk"])
    assert result.exit_code == 1 and "-l LOCATION" in result.stderr


def test_replacing_an_artifact_of_the_users_data_is_pointed_out(copy, monkeypatch):
    monkeypatch.setattr(artifacts, "build_artifact", lambda *_, **__: None)
    result = CliRunner().invoke(make_artifacts, ["-l", "United Kingdom", "-o", str(copy.parent)])
    assert "used survey.csv. This one does not" in result.stderr
