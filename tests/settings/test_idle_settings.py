"""A setting that this run has no use for is never taken in silence."""

import pytest

from vivarium_alzheimers.errors import UserError

IDLE = [
    ("evenden", {"medication.coverage": 0}, "medication.pause_months"),
    ("evenden", {"lifestyle.coverage": 0}, "lifestyle.onset_delay_months"),
    ("evenden", {"lifestyle.coverage": 0}, "mmse.in_mci"),
    ("paquete", {}, "stages.bbbm.shape"),
    ("hyle", {}, "mortality.minimum_background_share"),
    ("hyle", {}, "mortality.fixed_year"),
    ("hyle", {}, "mmse.severe_below"),
    ("hyle", {}, "mmse.in_mci"),
    ("paquete", {}, "mmse.in_mci"),
    ("projection", {"utility.model": "by_stage"}, "mmse.in_mci"),
    ("mar", {}, "discounting.annual_rate"),
    ("paquete", {}, "discounting.health_rate"),
]


@pytest.mark.parametrize(("which", "given", "name"), IDLE)
def test_an_idle_setting_gets_a_warning_and_is_refused_in_a_scenario(
    trials, capsys, which, given, name
):
    model = trials.model(which).set(given)
    value = 0.01 if name.startswith("discounting") else 1
    model.set({name: value}).start()
    assert f"{name} has no effect" in capsys.readouterr().out
    with pytest.raises(UserError, match=f"sets {name}, which has no effect"):
        model.set(
            {"intervention.scenario": "own", f"intervention.scenarios.own.{name}": value}
        ).start()


def test_an_mmse_setting_is_not_idle_once_a_component_uses_the_score(trials, capsys):
    trials.model("hyle").plus("CareCost").set({"mmse.severe_below": 9}).start()
    assert "has no effect" not in capsys.readouterr().out


@pytest.mark.parametrize("name", ["mmse.severe_below", "timed_severity.mmse_at_onset"])
def test_costs_by_stage_do_not_use_the_score(trials, capsys, name):
    value = 9 if name.startswith("mmse") else 25
    trials.model("hyle").plus("CareCost").set({"care_cost.model": "by_stage", name: value}).start()
    assert f"{name} has no effect" in capsys.readouterr().out
