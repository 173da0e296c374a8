"""A drug entered as its trial reports it: its effect, phases and side effects."""

import numpy as np
import pytest
from scipy.integrate import quad

from tests.support import total
from vivarium_alzheimers.equations.treatment import Effect
from vivarium_alzheimers.errors import UserError

PEOPLE = 20_000


@pytest.fixture(scope="module")
def appraisal(model):
    shipped = model.shipped("appraisal").sized(1500, 2060)
    return shipped.set({"time.step_size": 365.25, "longest_interval_years": 1})


@pytest.fixture(scope="module")
def immortals(model):
    """In MCI for good, and all on therapy from the start."""
    parts = ("ClosedCohort", "Stages", "GetsiosMmse", "EarlyTherapy", "InterventionObserver")
    on = {"early_therapy.enabled": True, "early_therapy.coverage": 1}
    return model.plus(*parts).sized(PEOPLE, 2030).set({"stages.mci.mean_years": 1e9, **on})


def drug(**terms):
    terms = {"enabled": True, "drug": "mine", **terms}
    return {f"early_therapy.{name.replace('__', '.')}": value for name, value in terms.items()}


def qalys(model, **terms):
    results = (model.set(drug(**terms)) if terms else model).run()
    return total(results["ledger_discounted"], account="qalys", kind="person")


@pytest.mark.parametrize("effect", [{"trial__slowing": 0}, {"hazard_ratio": 1}])
def test_a_new_drug_with_no_effect_gains_exactly_nothing(appraisal, effect):
    assert qalys(appraisal, **effect) == qalys(appraisal)


def test_more_slowing_never_gives_fewer_qalys(appraisal):
    gains = [qalys(appraisal, trial__slowing=s) for s in (-0.2, 0, 0.1, 0.3, 0.6, 0.99)]
    assert (np.diff(gains) > 0).all()


def test_stopping_sooner_never_gives_more_qalys(appraisal):
    waning = {"trial__slowing": 0.5, "waning": 0.5, "lasting_share": 1}
    gains = [qalys(appraisal, **waning, longest_years=years) for years in (0.5, 1, 3, 50)]
    assert (np.diff(gains) >= -1e-9).all()


@pytest.mark.parametrize("seed", range(5))
def test_no_effect_is_stronger_after_stopping_than_it_would_have_been(seed):
    effect, years = Effect(*np.random.default_rng(seed).random(4)), np.arange(10.0)

    def ratios(until_end):
        pieces = effect.pieces(years, np.full(10, until_end), np.ones(10))
        return sum(length * ratio for length, ratio in pieces)

    assert (ratios(-1.0) >= ratios(2.0) - 1e-12).all()


def test_one_draw_of_slowing_sets_both_effects(immortals):
    slowing = {"value": 0.27, "lower": 0.1, "upper": 0.45}
    chosen = drug(trial__slowing=slowing) | {"input_data.input_draw_number": 7}
    regimen = immortals.sized(1, 2025).set(chosen).finish().get_component("early_therapy").regimen
    assert regimen.on_onset.ratio == pytest.approx(regimen.on_mmse.ratio)
    assert regimen.on_onset.ratio != pytest.approx(0.73)


@pytest.mark.parametrize("days", [30.4375, 182.625])
def test_three_phases_and_two_side_effects_cost_what_a_separate_calculation_gives(immortals, days):
    chosen = drug(
        trial__slowing=0.3,
        dropout_rate=0.2,
        infusion_cost=100,
        mri_cost=300,
        start_cost=50,
        phases={
            "loading": {"months": 4, "annual_cost": 30_000, "infusions_per_year": 52},
            "main": {"start_month": 4, "annual_cost": 12_000, "mri_scans": 2},
            "taper": {
                "start_month": 20,
                "months": 30,
                "annual_cost": 4000,
                "mri_scans_per_year": 3,
            },
        },
        side_effects={
            "rash": {"risk": 0.3, "cost": 2000, "disutility": 0.1, "weeks": 13},
            "falls": {"cases_per_year": 0.5, "cost": 900, "disutility": 0.2, "weeks": 2},
        },
    )
    ledger = immortals.set(chosen | {"time.step_size": days}).run()["ledger_discounted"]

    def worth(years):
        return np.exp(-0.2 * years) * 1.035**-years

    loading, main, taper = (quad(worth, a / 12, b / 12)[0] for a, b in ((0, 4), (4, 20), (20, 50)))
    years = loading + main + taper
    expected = {
        "early_therapy_start": 50,
        "early_therapy_year": 30_000 * loading + 12_000 * main + 4000 * taper,
        "infusion": 100 * 52 * loading,
        "mri_scan": 300 * (2 * worth(4 / 12) + 3 * taper),
        "side_effect_rash": 0.3 * 2000,
        "side_effect_falls": 0.5 * 900 * years,
    }
    spent = total(ledger, "item", account="cost") / PEOPLE
    assert spent.to_dict() == pytest.approx(expected, rel=0.01)
    lost = 0.3 * 0.1 * 13 / 52 + 0.5 * years * 0.2 * 2 / 52
    assert total(ledger, account="qalys") / PEOPLE == pytest.approx(-lost, rel=0.01)


@pytest.mark.parametrize(
    ("maintenance", "price", "infusions"),
    [("none", 26_500, 26), ("infusion", 13_250, 13), ("injection", 19_500, 0)],
)
def test_lecanemabs_dose_falls_after_18_months(immortals, maintenance, price, infusions):
    terms = {"maintenance": maintenance, "annual_cost": 26_500, "dropout_rate": 0}
    results = immortals.sized(1, 2027).set(drug(drug="lecanemab", **terms)).run()
    spent = total(results["intervention_cost"], "year", sub_entity="early_therapy_year")
    assert spent.tolist() == pytest.approx([26_500, (26_500 + price) / 2, price], rel=1e-4)
    assert total(results["infusions"]) == pytest.approx(1.5 * (26 + infusions))
    units = total(results["ledger_discounted"], "account", item="early_therapy_year")
    assert units["cost"] == pytest.approx(26_500 * units["units"])


def test_nobody_starts_after_the_last_start_year_but_therapy_goes_on(immortals):
    ramp = [{"year": 2025, "value": 0}, {"year": 2035, "value": 1}]
    chosen = drug(trial__slowing=0.3, coverage=ramp, last_start_year=2027)
    results = immortals.sized(500).set(chosen).run()
    starts, years = (total(results[n], "year") for n in ("treatment_starts", "treatment_time"))
    assert list(starts.index) == [2025, 2026, 2027]
    assert years[2030] == pytest.approx(starts.sum())


def test_the_generic_therapy_warns_when_one_of_its_two_effects_is_set(immortals, capsys):
    notes = immortals.sized(1, 2025).set({"early_therapy.hazard_ratio": 1}).job().details["notes"]
    assert [n["weight"] for n in notes if "early_therapy.mmse_slowing" in n["text"]] == ["major"]
    assert "Only one of" in capsys.readouterr().out


def phases(**rows):
    return drug(trial__slowing=0.3, phases=rows)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (drug(annual_cost=1), "mine has no stated effect"),
        (drug(drug="lecanimab"), "Did you mean lecanemab"),
        (drug(trial__slowing=1), r"trial\.slowing is 1, but"),
        (drug(trial__slowing={"value": 0.5, "lower": 0.2, "upper": 1.1}), r"slowing\.upper"),
        (drug(trial__slowing=0.3, hazard_ratio=0.7), "not both"),
        (phases(a={"months": 6}, b={"start_month": 3}), "a and b overlap"),
        (phases(a={"months": 6}, b={"months": 6}), "a and b overlap"),
        (phases(a={"months": 6}, b={"start_month": 9}), "a and b leave a gap"),
        (phases(a={"month": 6}), "Did you mean months"),
        (phases(a={"annual_cost": 1, "price_share": 1}), "not both"),
        (phases(a={"start_month": 6, "annual_cost": 1}), r"Set early_therapy\.annual_cost"),
        (phases(a={"start_month": 24}) | drug(longest_years=1), "would never start"),
        (drug(trial__slowing=0.3, phases=[{"months": 6}]), r"such as early_therapy\.phases\.NAME"),
        (drug(trial__slowing=0.3, side_effects__rash={"cost": 1}), "rash needs its risk"),
        (drug(trial__slowing=0.3, side_effects__rash={"risk": 2}), "at most 1"),
        (drug(trial__slowing=0.3, side_effects__rash={"risk": 1, "disutility": 1}), "and weeks"),
        (drug(trial__slowing=0.3, last_start_year=2020), "before anyone is offered"),
    ],
)
def test_a_drug_that_makes_no_sense_is_refused_by_name(immortals, settings, message):
    with pytest.raises(UserError, match=message):
        immortals.sized(1).set(settings).start()
