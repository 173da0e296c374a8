"""Our reader and writer of artifacts agree with Vivarium's."""

import numpy as np
import pandas as pd
import pytest
from vivarium.artifact import Artifact

from vivarium_alzheimers import hdf

ROWS = pd.DataFrame({"place": ["Zürich", "Bern", "Bern"], "age": [2.5, 1, 0], "year": [3, 1, 2]})
DRAWS = {f"draw_{n}": np.arange(3.0) + n for n in range(12)}
CONTENTS = {
    "a.draws": ROWS.assign(**DRAWS).set_index(list(ROWS)),
    "a.b.value": ROWS.assign(value=[0.1, np.nan, 3]).set_index(list(ROWS)),
    "a.whole_numbers": ROWS.set_index(["place", "age"]),
    "a.gaps": ROWS.assign(place=["x", None, "y"], value=1.0).set_index(list(ROWS)),
    "a.categories": ROWS.astype({"place": "category"}).assign(value=1.0).set_index(list(ROWS)),
    "a.flags": ROWS.assign(age=True, value=1.0).set_index(list(ROWS)),
    "a.dates": ROWS.assign(age=pd.Timestamp(2020, 1, 1), value=1.0).set_index(list(ROWS)),
    "a.all_index": ROWS.set_index(list(ROWS)),
    "a.no_index": ROWS,
    "a.series": ROWS.set_index(["place", "year"]).age,
    "c.d.text": "Côte d'Ivoire",
    "metadata.nested": {"a": [1, None]},
}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    ours, theirs = (tmp_path_factory.mktemp("hdf") / "a.hdf" for _ in range(2))
    hdf.write(ours, CONTENTS)
    with pytest.warns(UserWarning, match="Building new artifact"):
        artifact = Artifact(theirs)
    for key, content in CONTENTS.items():
        artifact.write(key, content)
    return ours, theirs


@pytest.mark.parametrize("key", [hdf.KEYSPACE, *CONTENTS])
def test_each_reads_what_the_other_wrote(files, key):
    ours, theirs = files
    expected = Artifact(theirs).load(key)
    for found in (Artifact(ours).load(key), hdf.read(theirs, key), hdf.read(ours, key)):
        if isinstance(expected, pd.DataFrame | pd.Series):
            assert type(found) is type(expected)
            pd.testing.assert_frame_equal(found.reset_index(), expected.reset_index())
        else:
            assert found == expected
