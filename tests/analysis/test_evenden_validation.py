import pytest

from tests.support import total
from vivarium_alzheimers.analysis.validation import evenden
from vivarium_alzheimers.analysis.validation.figure import OUTSIDE
from vivarium_alzheimers.analysis.validation.studies import validate_study


def test_no_figure_is_outside_its_tolerance(model, monkeypatch):
    def run(name, settings):
        return model.shipped(name).set({"time.step_size": 91.3125, **settings}).job()

    monkeypatch.setattr(evenden, "REPLICATES", 40)
    results = validate_study("evenden", run)
    assert list(results.quantity[results.status == OUTSIDE]) == []


def test_the_cross_section_gains_a_larger_cohort_every_five_years(model):
    results = model.shipped("evenden_cross_section").sized(5000, 2020).run()
    entering = total(results["susceptible_headcount"], "year", age_group="60_to_64")
    assert entering[2020] / entering[2015] == pytest.approx(1.022**5)
