import numpy as np
import pandas as pd
import pytest

from tests.microsim import runs, spain
from xlhh.microsim.model.engine import simulate
from xlhh.microsim.report import fitting
from xlhh.microsim.report.results import Results
from xlhh.notices import collect_warnings

SIZES = ["1", "2", "3", "4", "5+"]


def sizes_of(model):
    counts = Results(simulate(model)).real("sizes").mean(axis=0)
    return pd.DataFrame(counts, columns=SIZES).assign(year=range(2025, model.years.stop + 1))[
        ["year", *SIZES]
    ]


def factors(**given):
    return runs.rows("event factor", *given.items())


def test_spain_calibrated_on_2009_to_2014_comes_near_2019_without_a_jolt():
    _, found = spain.decade(replicates=4, workers=1, **spain.CLOSED)
    last, rise = found.loc[2019], found.loc[2010] - found.loc[2009]
    assert last.households == pytest.approx(last.observed_households, rel=0.02)
    assert last.alone == pytest.approx(last.observed_alone, abs=0.015)
    assert rise.households == pytest.approx(rise.observed_households, rel=0.35)


def test_a_known_factor_is_found_from_another_surveys_level_and_holds_beyond_the_fit():
    settings = {
        "only_events": "death; leaving_home; complex_entry",
        "simulated_persons": 20_000,
        "replicates": 2,
    }
    truth = sizes_of(runs.model({"factors": factors(leaving_home=2.5)}, to_year=2032, seed=9, **settings))
    truth[SIZES] *= np.array([1.1, 0.95, 1, 1.05, 0.9]) / 1000
    study = runs.study({"observed_sizes": truth}, to_year=2032, last_fit_year=2029, **settings)
    assert study.factors["leaving_home"] == pytest.approx(2.5, rel=0.2)
    assert study.factors["complex_entry"] == pytest.approx(1, abs=0.35)
    rows = fitting.comparison(Results(study.simulate()), study)
    assert rows.miss.abs().max() < 0.015 and set(rows.query("used == 'yes'").year) == {2026, 2027, 2028, 2029}


def test_types_in_percent_steer_marriage_too():
    settings = {"only_events": "marriage", "years": 3, "replicates": 2}
    types = (
        Results(simulate(runs.model({"factors": factors(marriage=0.3)}, **settings)))
        .real("types")
        .mean(axis=0)
    )
    shares = [f"{100 * share:.2f}%" for share in types[:, 3] / types.sum(axis=1)]
    observed = pd.DataFrame({"year": range(2025, 2029), "type": "Cohabiting couple", "share": shares})
    assert 0.2 < runs.study({"observed_types": observed}, **settings).factors["marriage"] < 0.7


def test_the_factors_depend_neither_on_the_last_year_nor_on_the_workers():
    observed = runs.rows("year households", (2025, 400_000), (2028, 420_000))
    one, other = (
        runs.study(
            {"observed_sizes": observed},
            only_events="leaving_home",
            simulated_persons=2000,
            replicates=1,
            to_year=year,
            workers=workers,
        )
        for year, workers in ((2026, 1), (2040, 2))
    )
    assert one.factors == other.factors != {"leaving_home": 1}


def test_given_factors_are_held_blank_ones_calibrated_and_aligned_events_left_alone():
    tables = {
        "observed_sizes": runs.rows("year households", (2025, 400_000), (2026, 401_000)),
        "factors": factors(leaving_home=0.5, death=None),
        "alignment": runs.rows("event total", ("complex_exit", 500)),
    }
    events = "death; leaving_home; complex_exit; complex_entry"
    study = runs.study(tables, only_events=events, simulated_persons=2000, replicates=1, years=1)
    assert (
        set(study.calibration.factors) == {"death", "complex_entry"} and study.factors["leaving_home"] == 0.5
    )


def test_made_up_immigration_is_calibrated_to_counts_by_size_and_the_users_own_is_not():
    settings = {
        "only_events": "immigration_abroad; leaving_home",
        "simulated_persons": 4000,
        "replicates": 1,
        "years": 4,
    }
    observed = {
        "observed_sizes": sizes_of(runs.model({"factors": factors(immigration_abroad=3)}, **settings))
    }
    assert runs.study(observed, **settings).factors["immigration_abroad"] > 1.8
    own = {"immigration_abroad": runs.rows("age persons", ("20-39", 5000))}
    assert list(runs.study(observed | own, **settings).factors) == ["leaving_home"]


def test_stocks_out_of_reach_are_reported():
    observed = runs.rows("year households", (2025, 400_000), (2027, 800_000))
    with collect_warnings() as warnings:
        study = runs.study({"observed_sizes": observed}, only_events="complex_exit", years=2, replicates=1)
        fitting.warn_of_misfit(Results(study.simulate()), study)
    assert ["Even calibrated" in str(warnings[0]), "complex_exit more than 4 times" in str(warnings[1])] == [
        True,
        True,
    ]
