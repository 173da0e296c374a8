"""Changes in the rate of onset: who is spared, who falls ill sooner, and what that is worth."""

import numpy as np
import pandas as pd
import pytest

from tests.support import by_age, modifier, total
from vivarium_alzheimers import Part, UserError
from vivarium_alzheimers.analysis.measures import job_measures

RATE = "susceptible_to_bbbm.transition_rate"
STAGES = ("susceptible", "bbbm", "mci", "dementia")


def times(factor):
    return modifier(RATE, lambda index: factor)


def follow(model):
    """The results, and when each person entered each stage and died of other causes."""
    events = []

    class Diary(Part):
        def note(self, group, what):
            events.append(
                pd.DataFrame(
                    {"person": group["luck"], "id": group["id"], "time": group.time, "what": what}
                )
            )

        def on_entrance(self, group, stage):
            self.note(group, STAGES[stage])

        def on_transition(self, group, old, new):
            self.note(group, STAGES[new])

        def on_death(self, group, stage, cause):
            self.note(group, f"death_{cause}")

    results = model.plus(Diary).run()
    diary = pd.concat(events)
    by_person = diary.pivot(index="person", columns="what", values="time")
    return results, by_person.assign(id=diary.groupby("person").id.first())


@pytest.fixture(scope="module")
def country(projection):
    return projection.plus("Migration", "IncidenceTrend", "Prevention", "InterventionObserver")


@pytest.fixture(scope="module")
def decade(country):
    return country.sized(2000, 2036)


@pytest.fixture(scope="module")
def usual(decade):
    return follow(decade)


@pytest.mark.parametrize(
    "settings",
    [
        {"incidence_trend.annual_change": 0, "prevention.delay_years": 0},
        {"prevention.risk_factors.all": 0, "prevention.start_year": 2027},
        {"prevention.risk_factors.all": -0.5, "prevention.causal_share": 0},
    ],
)
def test_a_change_of_zero_gives_exactly_the_baseline(decade, usual, settings):
    results = decade.set(settings).run()
    for name in usual[0].keys() - {"run", "ledger_discounted"}:
        pd.testing.assert_frame_equal(results[name], usual[0][name], check_exact=True)


@pytest.mark.parametrize("scenario", ["bbbm_testing_and_treatment", "early_therapy"])
def test_a_factor_of_one_changes_nothing_in_the_whole_model(model, scenario):
    whole = model.shipped("model_spec").sized(1500, 2034).set({"intervention.scenario": scenario})
    plain, multiplied = whole.run(), whole.plus(times(1.0)).run()
    for name in plain.keys() - {"run"}:
        pd.testing.assert_frame_equal(multiplied[name], plain[name], check_exact=True)


def test_a_lower_rate_brings_no_onset_forward_and_keeps_everyones_id_and_luck(decade, usual):
    higher = usual[1]
    for factor in (0.7, 0.3):
        lower = follow(decade.plus(times(factor)))[1]
        assert lower.id[lower.index.intersection(higher.index)].equals(
            higher.id[lower.index.intersection(higher.index)]
        )
        onsets = lower.bbbm.dropna()
        assert (onsets >= higher.bbbm[onsets.index] - 1e-9).all()
        assert (onsets > higher.bbbm[onsets.index] + 0.01).sum() > 20
        died = higher.death_1.dropna()
        # A change of stage moves the age at which the rest of that step's rates are taken.
        assert (lower.death_1[died.index] - died).abs().max() < 0.25
        higher = lower


@pytest.mark.parametrize(
    "settings",
    [{"incidence_trend.annual_change": -0.03}, {"prevention.risk_factors.all": -0.8}],
)
def test_a_fall_brings_nobodys_dementia_forward(decade, usual, settings):
    onsets = follow(decade.set(settings))[1].dementia.dropna()
    before = usual[1].dementia.reindex(onsets.index)
    # Someone who is ill for longer can outlive their usual death from other causes by a few days.
    assert before.isna().sum() < 3
    assert not (onsets < before - 1e-9).any()
    assert (onsets > before + 0.01).any()


def test_a_higher_rate_leaves_the_baselines_people_their_luck(decade, usual):
    raised = follow(decade.plus(times(1.8)))[1]
    shared = raised[raised.index >= 0]
    columns = ["bbbm", "mci", "dementia", "death_1", "death_2"]
    pd.testing.assert_frame_equal(shared[columns], usual[1].loc[shared.index, columns])
    assert 0.8 * len(usual[1]) < len(shared) < len(usual[1]) < len(raised)


def test_a_delay_puts_off_everyones_dementia_by_just_so_long(decade, usual):
    delayed = follow(decade.set({"prevention.delay_years": 2.5, "prevention.start_year": 2027}))[1]
    onsets = delayed.dementia.dropna()
    before = usual[1].dementia[onsets.index]
    assert (onsets - before).to_numpy() == pytest.approx(np.where(before < 2027, 0, 2.5))
    assert (before > 2027).sum() > 300


@pytest.mark.parametrize("timing", ["continuous", "cycles"])
@pytest.mark.parametrize("factor", [0.4, 2.2])
def test_each_years_account_of_people_closes(country, factor, timing):
    settings = {"migration.multiplier": 10, "timing": timing, "prevention.delay_years": 0.7}
    job = country.set(settings).plus(times(factor)).job()
    flows, heads = job_measures(job).sort_index(), job.table("headcount")
    entrants, moves = job.table("entrants"), job.table("transitions")
    for year in range(2025, 2030):
        for place, stage in enumerate(STAGES):
            start, end = (
                total(heads, sub_entity=stage, year=year, moment=m) for m in ("start", "end")
            )
            change = total(entrants, sub_entity=stage, year=year)
            change += total(moves, sub_entity=f"{STAGES[place - 1]}_to_{stage}", year=year)
            change -= total(moves, sub_entity=f"{stage}_to_{(*STAGES, '')[place + 1]}", year=year)
            change += flows.get(("net_migrants", stage, year), 0) - flows["deaths", stage, year]
            assert start + change == pytest.approx(end, abs=1e-6)


@pytest.mark.filterwarnings("ignore::DeprecationWarning:vivarium[.].*")
def test_a_stock_risk_effect_raises_and_lowers_onset(projection, artifact):
    from vivarium.public_health import Risk, RiskEffect

    effect = RiskEffect("risk_factor.smoking", f"cause.{RATE}")
    small = projection.without("CareCost", "Utility", "BurdenObserver").sized(30_000, 2025)
    run = small.plus(lambda: Risk("risk_factor.smoking"), lambda: effect)
    exposure = {"distribution_type": "dichotomous", "data_sources": {"exposure": 0.5}}
    sources = {"data_sources": {"relative_risk": 3, "population_attributable_fraction": 0.5}}
    simulation = run.set({"observers.include": ["smoking.exposure"]}).start(
        {"risk_factor.smoking": exposure, effect.name: sources}
    )
    simulation.run(with_logging=False)
    onsets = total(simulation.get_results()["entrants"], "smoking.exposure", sub_entity="bbbm")
    usual = total(small.run()["entrants"])
    for exposed, factor in (("exposed", 1.5), ("unexposed", 0.5)):
        expected = usual * factor / 2
        assert onsets[exposed] == pytest.approx(expected, abs=4 * np.sqrt(expected))


def test_the_pipeline_gives_the_hazard_among_those_without_ad(projection, artifact):
    simulation = projection.plus(times(0.1)).start()
    simulation.step()
    people = simulation.get_population(["stage", "sex", "age", "is_alive", RATE]).query("is_alive")
    hazard = by_age(artifact, "cause.alzheimers.entrance_rate")
    ill = (by_age(artifact, f"cause.{c}.prevalence") for c in ("alzheimers", "other_dementias"))
    hazard /= 1 - sum(ill)
    expected = hazard[list(zip(people.sex, np.floor(people.age).clip(upper=110), strict=True))]
    is_spared = (people.stage == "susceptible").to_numpy()
    assert is_spared.sum() > 50
    assert people[RATE].to_numpy() == pytest.approx(0.1 * expected.to_numpy() * is_spared)


def test_an_absurd_factor_is_refused(projection):
    with pytest.raises(UserError, match=r"transition_rate is multiplied by 1e\+03 in 2025"):
        projection.plus(times(1000)).run()
