import hashlib
import os
import shutil
from fnmatch import fnmatchcase
from pathlib import Path

import pytest
from loguru import logger

import vivarium_alzheimers
from tests.support import Model
from vivarium_alzheimers.data.artifact import ensure_artifact, ensure_location_artifact
from vivarium_alzheimers.data.recipe import Recipe

QUICK = (
    "test_*",
    "equations/*",
    "money/*",
    *(f"runtime/test_{name}.py" for name in ("ledger", "store", "uncertain_settings", "wiring")),
    *(f"components/test_{name}.py" for name in ("entrance", "mmse", "mortality", "stages")),
    *(f"reading/test_{name}.py" for name in ("exports", "layouts", "publishers", "refusals")),
    "fiscal/test_amounts.py",
    "release/test_names.py",
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A file's tests share its fixtures, and so a worker, unless they name a group of their own."""
    for item in items:
        file = item.path.relative_to(Path(__file__).parent).as_posix()
        if not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group(file))
        if any(fnmatchcase(file, pattern) for pattern in QUICK):
            item.add_marker(pytest.mark.quick)


@pytest.fixture(autouse=True)
def _drop_loggers():
    """Vivarium adds one for each simulation, and every one slows all later steps."""
    yield
    logger.remove()


@pytest.fixture(scope="session")
def rounds():
    """How many times longer than usual the tests that garble files go on."""
    return int(os.environ.get("ALZSIM_FUZZ_ROUNDS", 1))


@pytest.fixture(scope="session")
def artifact_folder(request):
    """Kept between test runs, for as long as the code that builds artifacts is unchanged."""
    package = Path(vivarium_alzheimers.__file__).parent
    files = sorted(
        file for part in ("data", "equations") for file in (package / part).rglob("*.py")
    )
    code = hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()
    return request.config.cache.mkdir(f"artifacts-{code[:12]}")


@pytest.fixture(scope="session")
def artifact(artifact_folder):
    """The UK's, with every shipped source table. Do not change it."""
    return ensure_location_artifact("United Kingdom", artifact_folder, tell=lambda message: None)


@pytest.fixture(scope="session")
def european_artifact(artifact_folder):
    """The UK's with the pooled European rates, and one draw."""
    recipe = Recipe(location="United Kingdom", dementia_preset="european", draws=1)
    return ensure_artifact(artifact_folder / "european.hdf", lambda message: None, recipe)


@pytest.fixture(scope="session")
def model(artifact):
    """No components but `Simulants()`: 2,000 simulants for 2025–2029."""
    return Model(artifact)


@pytest.fixture(scope="session")
def projection(model):
    """The national projection's disease, cost and observers, at the size of `model`."""
    return model.plus(
        "InitialPopulation",
        "Entrance",
        "Stages",
        "GetsiosMmse",
        "Mortality",
        "ExcessMortality",
        "CareCost",
        "Utility",
        "StageObserver",
        "BurdenObserver",
    )


@pytest.fixture
def workplace(artifact, tmp_path, monkeypatch):
    """An otherwise empty working folder that already has the UK's artifact."""
    monkeypatch.chdir(tmp_path)
    Path("artifacts").mkdir()
    shutil.copy(artifact, "artifacts")
    return tmp_path
