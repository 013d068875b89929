import warnings

import numpy as np
import pytest

import xlhh
from tests.sizes.futures import KINDS, OPTIONS, simulated
from tests.sizes.histories import history_of, part, real
from tests.support import shared
from xlhh.sizes.example import households
from xlhh.sizes.model.breaks import found_breaks

SIZES = ["1", "2", "3+"]


def series(jump=0.0, years=range(2001, 2017)):
    """A steady trend, a little noise, and `jump` more households of one person from 2011."""
    noise = np.random.default_rng(0).normal(0, 0.3, (2030, 3))
    level = noise + np.array([250, 300, 450])
    return [["year", *SIZES]] + [
        [y, *(level[y] + np.array([1, 0, -1]) * (2 * (y - 2001) + jump * (y >= 2011)))] for y in years
    ]


def years_found(history):
    return history.years[found_breaks(history, OPTIONS).any(axis=0)].tolist()


@pytest.mark.parametrize(
    ("file", "years"), [("spain_with_2021_break", [2021]), ("germany", [1991]), ("uk", [])]
)
def test_known_breaks_are_found_and_no_others(file, years):
    assert years_found(real(f"data/sizes/{file}.csv")) == years


def test_a_break_in_the_last_year_is_found():
    assert years_found(part(real("data/sizes/spain_with_2021_break.csv"), years=slice(20))) == [2021]


def test_series_without_breaks_seldom_raise_an_alarm():
    tables = [simulated(seed, **kind) for kind in KINDS.values() if "jump" not in kind for seed in range(10)]
    assert sum(bool(years_found(table)) for table in tables) <= 3
    assert xlhh.xlhh_check(households()).severity.tolist() == ["ok"]


def test_a_break_that_all_share_is_found_though_noise_hides_it_in_each():
    shares = simulated(0, 100, 12, (2e3, 3e3)).shares
    shares[:, 7:] *= [1.08, 1, 1, 1, 0.95]
    history = history_of(shares)
    assert found_breaks(history, OPTIONS)[:, 7].all()
    assert found_breaks(history, OPTIONS, together=False)[:, 7].mean() < 0.1


def test_the_warning_reaches_every_function_and_names_the_cells():
    file = shared("data/sizes/spain_with_2021_break.csv")
    check = xlhh.xlhh_check(file)
    assert check.cell[1].endswith("C21:G21") and "2021 (Spain)" in check.message[1]
    calls = [(xlhh.hor_fit,), (xlhh.ihor_forecast, 2030), (xlhh.ihorc_fit, 2050), (xlhh.hh_forecast, 2030)]
    for function, *arguments in [*calls, (xlhh.hh_backtest, 2015)]:
        with pytest.warns(xlhh.XlhhWarning) as caught:
            function(file, *arguments)
        assert sum("level break" in str(warning.message) for warning in caught) == 1


@pytest.mark.parametrize("years", [range(2001, 2017), [*range(2001, 2010), *range(2013, 2017)]])
def test_a_named_break_does_not_bend_the_trend(years):
    def change(jump, **settings):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            ours = xlhh.hh_forecast(series(jump, years), 2021, **settings).share.to_numpy()
            paper = xlhh.hor_forecast(series(jump, years), 2021, **settings)["1"].to_numpy()
        assert not any("level break" in str(warning.message) for warning in caught)
        return np.array([ours[-3] - ours[0], paper[-1] - paper[-6]])

    np.testing.assert_allclose(change(40, break_years=2011), change(0), rtol=0.15)
    assert (np.abs(change(40, detect_breaks=False) / change(0) - 1) > 0.15).all()


@pytest.mark.filterwarnings("ignore::xlhh.XlhhWarning")
def test_a_break_that_is_only_found_leaves_the_papers_fit_as_published():
    assert xlhh.ihor_fit(series(40)).equals(xlhh.ihor_fit(series(40), detect_breaks=False))
    assert xlhh.hh_forecast(series(40), 2021).equals(xlhh.hh_forecast(series(40), 2021, break_years=2011))


def test_a_break_year_outside_the_data_is_refused():
    with pytest.raises(xlhh.InputError, match=r"break_years names 2001.*from 2002 to 2016"):
        xlhh.hh_forecast(series(), 2021, break_years=2001)
    with pytest.raises(xlhh.InputError, match="break_years leaves no two years"):
        xlhh.hh_forecast(series(), 2021, break_years="2002-2016")


@pytest.mark.parametrize("free", [1, 2, 5, 20, 100])
def test_no_step_that_the_f_test_rejects_is_passed_over_to_spare_scipy(free):
    from scipy.stats import f

    assert (f.isf(0.01, free, free * np.arange(2, 10)) > 1 + 2.3 * np.sqrt(2 / free)).all()
