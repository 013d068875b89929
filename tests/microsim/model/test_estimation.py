import numpy as np
import pandas as pd
import pytest

from tests.microsim import panels, runs
from xlhh.errors import InputError
from xlhh.microsim.model.fitting.transitions import VISIBLE
from xlhh.notices import collect_warnings


@pytest.fixture(scope="module")
def made():
    return panels.simulated(40_000)


def assert_recovered(truth, waves, estimates):
    found = panels.recovered(truth, estimates, waves[waves.year == 2026])
    assert found[np.abs(np.log(found.ratio)) > 0.05 + 3.5 / np.sqrt(found.cases)].empty


def test_known_probabilities_are_recovered_though_a_fifth_of_the_households_drop_out(made):
    truth, waves = made
    answers = np.random.default_rng(1).random(waves.household_id.max() + 1) > 0.2
    waves = waves[(waves.year == 2026) | answers[waves.household_id]].sample(frac=1, random_state=1)
    study = runs.study({"waves": waves} | panels.EMPTY, years=1)
    assert list(study.estimates) == list(VISIBLE)
    assert_recovered(truth, waves, study.estimates)
    for sex, age in ((0, 32), (1, 42), (0, 62), (1, 62)):
        found, true = (model.schedules["labour_exit"].at(2026)[sex, age] for model in (study.model, truth))
        assert found == pytest.approx(true, rel=0.45)


def test_waves_three_years_apart_with_households_numbered_afresh_give_yearly_probabilities():
    truth, waves = panels.simulated(15_000, gap=3)
    waves.loc[waves.year > 2026, "household_id"] += 1_000_000
    with collect_warnings() as warnings:
        study = runs.study({"waves": waves}, years=1)
    assert any("3 years apart" in str(notice) for notice in warnings)
    assert_recovered(truth, waves, {e: one for e, one in study.estimates.items() if e in VISIBLE[2:9]})


def two_waves(count=2000, **second):
    first = runs.singles(count, labour="employed")
    return pd.concat([first, first.assign(year=2021, age=first.age + 1).assign(**second)], ignore_index=True)


def test_weights_count_and_the_users_own_table_stays():
    waves = two_waves(labour=np.repeat(["inactive", "employed"], 1000))
    waves["weight"] = np.tile(np.repeat([1, 3], 1000), 2)
    tables = {"waves": waves, "relative_risks": None, "labour_entry": runs.flat(0.1)}
    study = runs.study(tables, only_events="labour_entry; labour_exit", years=1)
    assert list(study.estimates) == ["labour_exit"]
    assert study.model.schedules["labour_exit"].at(2025)[:, [30, 50]] == pytest.approx(0.25, abs=0.015)


def test_an_event_that_the_waves_do_not_show_keeps_the_example_or_stops_the_run():
    with collect_warnings() as warnings:
        assert runs.study({"waves": two_waves(50)}, only_events="marriage", years=1).estimates == {}
    assert any("too few for an estimate" in str(notice) for notice in warnings)
    with pytest.raises(InputError, match=r"marriage!A1: .*too few"):
        runs.study({"waves": two_waves(50), "marriage": None}, only_events="marriage", years=1)


@pytest.mark.parametrize(
    ("waves", "message"),
    [
        (runs.singles(4), "needs persons of two years"),
        (two_waves(4).drop(columns="year"), "no column year"),
        (two_waves(4, year=2031), "11 years apart"),
        (two_waves(4, person_id=[5, 6, 7, 8]), "of 0 found in both"),
        (two_waves(4, person_id=[2, 3, 4, 1]), "of 4 found in both, 0 keep"),
        (two_waves(4, person_id=1), "waves!A7: Two persons of one wave"),
        (two_waves(4, sex="x"), "waves!C6"),
    ],
)
def test_waves_that_cannot_be_linked_are_refused(waves, message):
    with pytest.raises(InputError, match=message) as caught:
        runs.study({"waves": waves}, only_events="marriage")
    assert caught.value.remedy and caught.value.cell
