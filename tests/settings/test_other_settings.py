import pytest

from tests.settings.trials import settings_tried_in
from vivarium_alzheimers.errors import UserError

# Settings of one group share a baseline, so each group goes to one worker.
SETTINGS = [
    pytest.param(name, marks=pytest.mark.xdist_group(f"setting {name.partition('.')[0]}"))
    for name in settings_tried_in(lambda model: model != "paquete")
]


@pytest.mark.parametrize("name", SETTINGS)
def test_changing_a_setting_moves_a_result(trials, name):
    assert trials.moved_by(name)


@pytest.mark.parametrize("shape", [1e-9, 1e9])
def test_a_weibull_shape_that_would_overflow_is_refused(trials, shape):
    with pytest.raises(UserError, match=r"stages\.bbbm\.shape"):
        trials.model("stages").set({"stages.bbbm.shape": shape}).start()
