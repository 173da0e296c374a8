import re

import pytest

from tests.support import by_age
from vivarium_alzheimers.artifact_format import open_artifact


def note(model):
    notes = model.job().details["assumptions"]
    return " ".join(note for note in notes if note.startswith("Deaths from all causes"))


def test_a_calibrated_run_matches_its_life_table(projection):
    assert not note(projection.sized(20_000))


def test_doubled_excess_mortality_is_said_to_add_dementias_deaths_again(projection):
    keys = "population.structure", "cause.all_causes.cause_specific_mortality_rate"
    people, rates = (
        open_artifact(projection.artifact).load(key).xs(2025, level="year_start").value.to_numpy()
        for key in keys
    )
    dementia = by_age(projection.artifact, "cause.alzheimers.cause_specific_mortality_rate")
    scale = {"table_scale.cause.alzheimers_dementia.excess_mortality_rate": 2}
    said = note(projection.sized(50_000, 2026).set(scale))
    stated = int(re.search(r"(\d+)% over the life table's in 2025", said)[1])
    # A little less, since the deaths themselves thin out those at risk during the year.
    assert stated == pytest.approx(100 * (people @ dementia) / (people @ rates), abs=2.5)
    assert "minimum_background_share" not in said


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        (
            {"mortality.minimum_background_share": 1, "excess_mortality.gives_way": False},
            "over .* mortality.minimum_background_share",
        ),
        ({"mortality.multiplier": 0.5}, r"4\d% under"),
    ],
)
def test_other_causes_that_leave_the_life_table_are_said_to(projection, setting, expected):
    assert re.search(expected, note(projection.sized(10_000, 2025).set(setting)))
