import warnings

import numpy as np
import pandas as pd
import pytest

import xlhh
from xlhh.sizes.example import households

BOTH = households()
SPAIN = BOTH[BOTH.territory == "Spain"].drop(columns="territory")
BLOCK = SPAIN.drop(columns="year").to_numpy()
SHARES = [["year", 1, 2, "3+"], [2030, 0.5, 0.25, 0.25], [2100, 0.6, 0.2, 0.2]]


def said(function, *arguments, **settings):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        function(*arguments, **settings)
    return " ".join(str(warning.message) for warning in caught)


def across(years):
    return [["size", *years], *([size, *SPAIN[size][: len(years)]] for size in SPAIN.columns[1:])]


@pytest.mark.parametrize(
    ("years", "cell", "stray"),
    [
        ([2018, 2019, 1920, 2021, 2022], "D1", 1920),
        ([2022, 2021, 2030, 2019, 2018], "D1", 2030),
        ([2018, 2019, 2020, 2021, 2012], "F1", 2012),
        ([2018, 2019, 2020, 2021, 2202], "F1", 2202),
        ([1918, 2019, 2020, 2021, 2022], "B1", 1918),
    ],
)
def test_a_mistyped_year_is_pointed_at(years, cell, stray):
    assert f"{cell}: Check for a mistyped year, which would change every result: {stray}" in said(
        xlhh.ihor_fit, across(years)
    )


@pytest.mark.parametrize(
    "years", [[1981, 1991, 2001, 2011, 2021], [2001, 2011, 2012, 2013, 2014], [2019, 2015, 2021, 2014, 2018]]
)
def test_censuses_and_shuffled_years_are_not_called_mistyped(years):
    assert "mistyped year" not in said(xlhh.ihor_fit, across(years))


def test_a_year_that_blocks_the_forecast_is_pointed_at():
    with pytest.raises(xlhh.InputError, match="the year 2202 in data!F1"):
        xlhh.hh_forecast(across([2018, 2019, 2020, 2021, 2202]), 2040)


def test_a_misspelt_territory_gets_the_likely_name():
    data = BOTH.assign(territory=BOTH.territory.mask((BOTH.year == 2020), "Spian"))
    with pytest.raises(xlhh.InputError, match=r"Spian has 1 .* Did you mean 'Spain'"):
        xlhh.ihor_fit(data)


@pytest.mark.parametrize(
    ("block", "message"),
    [
        (np.c_[BLOCK, BLOCK.sum(axis=1)], "size 6 are the sum of the others"),
        (np.c_[BLOCK.sum(axis=1), BLOCK], "size 1 are the sum of the others"),
        (BLOCK.T, "5 years by 19 sizes"),
        (np.c_[[1950, 1970, 1991, 2001], BLOCK[:4]], "If it holds years"),
    ],
)
def test_a_bare_block_that_is_not_years_by_sizes_is_questioned(block, message):
    assert message in said(xlhh.hor_fit, block.tolist())
    assert not said(xlhh.hor_fit, BLOCK.tolist())


@pytest.mark.parametrize("typed", [202, 20200])
def test_a_row_of_years_with_a_slip_is_not_read_as_households(typed):
    with pytest.raises(xlhh.InputError, match=r"[AC]1"):
        xlhh.ihor_fit([row[1:] for row in across([2018, 2019, typed, 2021, 2022])])


def test_calendar_years_do_not_go_with_a_bare_block():
    with pytest.raises(xlhh.InputError, match="years 1 to 19: add a year column"):
        xlhh.ihor_forecast(BLOCK, 2030)
    with pytest.raises(xlhh.InputError, match="F2: first_year is 1"):
        xlhh.hh_shares(xlhh.ihor_fit(BLOCK), 2020, 2030)


def test_households_by_size_serve_as_totals():
    with pytest.warns(xlhh.XlhhWarning, match="taken to be households"):
        counts = xlhh.hh_counts(SPAIN, SPAIN)
    np.testing.assert_allclose(counts.households, BLOCK.ravel())
    pd.testing.assert_frame_equal(xlhh.hh_counts(SPAIN, counts), counts)


@pytest.mark.parametrize(
    ("totals", "settings", "message"),
    [
        ([["year", "age", "population"], [2030, "16-64", 9], [2030, "65+", 3]], {}, "lack age 0-15"),
        ([["year", "population"], [2030, 9]], {"totals_are": "households"}, "headed population"),
        ([["year", "population"], [2030, 9]], {"open_size": 37}, "very many persons"),
        (SHARES, {}, "as shares do"),
    ],
)
def test_doubtful_totals_are_questioned(totals, settings, message):
    assert message in said(xlhh.hh_counts, SHARES, totals, **settings)


def test_counts_do_not_mind_years_far_apart():
    assert not said(xlhh.hh_counts, SHARES, [["year", "households"], [2030, 8]])


def test_a_last_size_without_a_plus_is_not_silently_taken_as_exact():
    assert "Size 5 counts as 5.5 persons" in said(xlhh.hh_counts, BLOCK, [["year", "population"], [3, 9]])


def test_faulty_parameters_do_not_pass_silently():
    fit = xlhh.ihor_fit(SPAIN)
    assert "Size 3 has no parameters" in said(xlhh.hh_shares, fit.drop(2), 2020, 2030)
    with pytest.raises(xlhh.InputError, match="D2: beta"):
        xlhh.hh_shares(fit.assign(beta=1e308), 2020, 2030)
    typed = fit.assign(territory=["Málaga", "MALAGA", "malaga", "Málaga", "Málaga"])
    assert xlhh.hh_shares(typed, 2030, 2030).territory.tolist() == ["Málaga"]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["year", "size", "lower", "uper"], [2030, 1, 0.1, 0.2]], "D1: The column 'uper' is not used. Did"),
        ([["teritory", "year", "size", "lower"], ["Spain", 2030, 1, 0.1]], "Did you mean 'territory'"),
        ([["territory", "group", "wieght"], *([name, "a", 1] for name in set(BOTH.territory))], "'weight'"),
    ],
)
def test_a_column_under_a_misspelt_header_is_not_lost_silently(rows, message):
    assert message in said(xlhh.ihorc_fit, BOTH, 2040, 0.01, rows, optimum="nearest")


def test_a_misspelt_parent_is_questioned():
    shares = [["territory", "year", 1, "2+"], *([name, 2030, 4, 6] for name in ("Jaén", "Cádiz", "Huelva"))]
    totals = [["territory", "year", "households"], *([row[0], 2030, 10] for row in shares[1:])]
    hierarchy = [["territory", "parent"], ["Jaén", "South"], ["Cádiz", "Suoth"], ["Huelva", "South"]]
    assert "B3: Check the spelling of Suoth" in said(xlhh.hh_reconcile, shares, totals, hierarchy)
