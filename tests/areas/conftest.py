import numpy as np
import pandas as pd
import pytest

from vivarium_alzheimers.analysis.results import Job
from vivarium_alzheimers.running.areas.inputs import AreaInputs, AreaOptions
from vivarium_alzheimers.running.areas.run import AreaResults
from vivarium_alzheimers.running.areas.sharing import share_out
from vivarium_alzheimers.running.simulation import simulate
from vivarium_alzheimers.running.specification import ARTIFACT_PATH, read_specification

STARTS = [0, 40, 50, 60, 65, 70, 75, 80, 85, 90]
AGES = ["0-39", "40-49", "50-59", "60-64", "65-69", "70-74", "75-79", "80-84", "85-89", "90+"]


@pytest.fixture(scope="session")
def national(artifact):
    settings = {"population.population_size": 4000, "time.end.year": 2030}
    return read_specification("model_spec").changed({ARTIFACT_PATH: str(artifact), **settings})


@pytest.fixture(scope="session")
def job(national):
    return Job.in_memory(simulate(national))


@pytest.fixture(scope="session")
def area(artifact):
    """The rows of an area that has a `share` of the UK's people, tilted towards the old."""
    people = pd.read_hdf(artifact, "population/structure").reset_index()

    def rows(name, share, tilt=0.0, years=(2025,), **columns):
        own = people[people.year_start.isin(years)]
        group = np.searchsorted(STARTS, own.age_start, "right") - 1
        counts = own.value * share * np.exp(tilt * np.sin(group * (1 + tilt)))
        table = counts.groupby([own.year_start.rename("year"), own.sex, group]).sum()
        table = table.rename_axis(["year", "sex", "age"]).rename("population").reset_index()
        return table.assign(age=np.take(AGES, table.age), area=name, **columns)

    return rows


@pytest.fixture
def inputs_of(national, tmp_path):
    def read(*tables, **options):
        table = pd.concat(tables)
        table.round({"population": 0}).to_csv(tmp_path / "people.csv", index=False)
        return AreaInputs(AreaOptions(tmp_path / "people.csv", **options), national)

    return read


@pytest.fixture
def shared(inputs_of, job):
    """The results of these areas, from one national run that all tests share."""
    return lambda *tables, **options: AreaResults(share_out(job, inputs_of(*tables, **options), ""))


@pytest.fixture(scope="session")
def whole():
    def of(name, *parts, **columns):
        rounded = pd.concat(parts).round({"population": 0})
        table = rounded.groupby(["year", "sex", "age"], sort=False).population.sum().reset_index()
        return table.assign(area=name, **columns)

    return of
