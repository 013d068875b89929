import numpy as np
import openpyxl
import pytest

from xlhh.sheets.publication import shown_years
from xlhh.sheets.report import Publication, Report
from xlhh.sheets.rounding import round_nested, round_parts


def test_thirds_are_printed_so_that_they_make_a_hundred(write):
    rows = {"territory": ["North", "South"], "size": ["1", "2", "3+"]}
    table = Publication("Table 1", "Households", "percent", rows, range(2020, 2023), 100 / 3, 1, "Total")
    cells = list(openpyxl.load_workbook(write(Report("r", publications=[table])))["Table 1"].values)
    assert [row[0] for row in cells[:2]] == ["Households", "Unit: percent"]
    assert cells[2] == ("territory", "size", 2020, 2021, 2022)
    assert [row[1:3] for row in cells[7:11]] == [("Total", 100), ("1", 33.4), ("2", 33.3), ("3+", 33.3)]
    assert "Source:" in cells[-1][0] and "mine.xlsx" in cells[-1][0]


def test_of_many_years_the_first_the_last_and_round_ones_are_printed():
    years = np.arange(2018, 2044)
    assert years[shown_years(years)].tolist() == [2018, 2020, 2025, 2030, 2035, 2040, 2043]


@pytest.mark.parametrize("seed", range(5))
def test_parts_sum_to_their_rounded_total_and_move_less_than_one(seed):
    parts = np.random.default_rng(seed).normal(0, 50, (200, 6))
    rounded = round_parts(parts)
    assert np.abs(rounded - parts).max() < 1
    assert rounded.sum(axis=1).tolist() == parts.sum(axis=1).round().tolist()


@pytest.mark.parametrize("seed", range(5))
def test_nested_territories_sum_across_and_down(seed):
    towns = np.random.default_rng(seed).uniform(0, 90, (3, 7, 4))
    parts = np.vstack([towns.sum(axis=(0, 1)), towns.sum(axis=1), towns.reshape(-1, 4)])
    parents = np.array([-1, 0, 0, 0, *np.repeat([1, 2, 3], 7)])
    rounded = round_nested(parts, parents)
    assert (rounded % 1 == 0).all() and np.abs(rounded - parts).max() < 1
    assert np.abs(rounded.sum(axis=1) - parts.sum(axis=1)).max() < 1
    for whole in range(4):
        assert rounded[parents == whole].sum(axis=0).tolist() == rounded[whole].tolist()


def test_a_territory_that_is_not_the_sum_of_its_parts_is_not_made_so():
    parts = np.array([[10.2, 20.4], [3.3, 4.4], [np.nan, np.nan]])
    np.testing.assert_array_equal(round_nested(parts, np.array([-1, 0, 0])), round_parts(parts))
