import pytest

from tests.settings.trials import settings_tried_in
from vivarium_alzheimers.errors import UserError


@pytest.mark.parametrize("name", settings_tried_in(lambda model: model != "paquete"))
def test_changing_a_setting_moves_a_result(trials, name):
    assert trials.moved_by(name)


@pytest.mark.parametrize("shape", [1e-9, 1e9])
def test_a_weibull_shape_that_would_overflow_is_refused(trials, shape):
    with pytest.raises(UserError, match=r"stages\.bbbm\.shape"):
        trials.model("stages").set({"stages.bbbm.shape": shape}).start()
