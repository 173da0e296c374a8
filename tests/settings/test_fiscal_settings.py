import pytest

from tests.settings.trials import settings_tried_in


@pytest.mark.parametrize("name", settings_tried_in(lambda model: model == "paquete"))
def test_changing_a_setting_moves_a_result(trials, name):
    assert trials.moved_by(name)
