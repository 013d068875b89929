"""Flows are summed, rates averaged, and stocks taken at their date."""

import pytest

from tests.tables.reading import read, refusal, rows, warned
from xlhh.arrays import Band
from xlhh.tables import Schema, of_year, read_table

FLOW, STOCK, RATE = (Schema(("year",), ("territory", "age"), time=time) for time in ("flow", "stock", "rate"))


def series(labels, values, header="value"):
    return [["period", header], *map(list, zip(labels, values, strict=True))]


@pytest.mark.parametrize(
    "labels",
    [
        [f"2020T{n}" for n in range(1, 5)],
        ["2020S1", "2020S2"],
        [f"2020M{n:02}" for n in range(1, 13)],
        [f"2020-{n:02}" for n in range(1, 13)],
        [f"2020-{n:02}-01" for n in range(1, 13)],
    ],
)
def test_parts_of_a_year_are_summed_if_flows_and_averaged_if_rates(labels):
    table = series(labels, [6] * len(labels))
    assert (read(table, FLOW), read(table, RATE)) == ({"2020": 6 * len(labels)}, {"2020": 6})


def test_a_table_that_says_it_is_a_flow_is_summed_whatever_the_schema():
    assert read(series(["2020S1", "2020S2"], [3, 4], "Nacimientos"), Schema(("year",))) == {"2020": 7}


def test_a_flow_s_unfinished_year_is_left_aside_and_alone_is_refused():
    figures, warnings = warned(series(["2020S1", "2020S2", "2021S1"], [3, 4, 5]), FLOW)
    assert figures == {"2020": 7}
    assert "2021" in warnings
    assert "part of the year" in refusal(series(["2021-01-01", "2021-02-01"], [5, 6]), FLOW).cause


def test_a_year_s_own_figure_is_not_added_to_its_parts():
    assert read(series(["2020", "2020S1", "2020S2"], [7, 3, 4]), FLOW) == {"2020": 7}


def test_a_stock_is_taken_on_1_january_and_31_december_counts_for_the_next():
    assert read(series(["2020-07-01", "2020-01-01"], [9, 5]), STOCK) == {"2020": 5}
    assert read(series(["31.12.2020", "31.12.2021"], [5, 6]), STOCK) == {"2021": 5, "2022": 6}
    assert read(series(["31.12.2020", "01.01.2021"], [5, 5]), STOCK) == {"2021": 5}
    assert "later date" in warned(series(["2020-07-01"], [9]), STOCK)[1]


def test_a_date_in_the_title_counts_unless_it_is_that_of_an_update():
    table = series([2020, 2021], [5, 6])
    assert read([["Population on 31 December"], *table], STOCK) == {"2021": 5, "2022": 6}
    assert read([["Updated 31 December 2023"], *table], STOCK) == {"2020": 5, "2021": 6}


def test_dates_are_not_averaged_and_the_one_that_most_years_have_is_read():
    table = series(["2020-07-01", "2021-01-01", "2021-07-01"], [1, 2, 3])
    assert read(table, Schema(("year",))) == {"2020": 1, "2021": 3}


def test_a_period_of_years_is_its_middle_year_for_rates_and_is_refused_for_flows():
    table = series(["1960-1965", "2017-2019"], [1, 2])
    assert read(table, RATE) == {"1962": 1, "2018": 2}
    assert read(read_table(table, None, "data").to_frame(), RATE) == {"1962": 1, "2018": 2}
    assert "several years" in refusal(table, FLOW).cause


def test_a_year_keeps_its_own_ages_though_another_has_only_groups():
    table = read_table(rows("age|1975|2022\n0||1\n1||2\n0-1|9|\n2+|4|5"), STOCK, "data")
    assert table.cube("year", "age").tolist() == [[9, 4], [3, 5]]
    assert of_year(table, 2022).labels("age") == (Band(0, 0), Band(1, 1), Band(2, None))


def test_the_open_class_starts_after_each_series_last_age():
    table = "geo|age|2020\nA|Y0|1\nA|Y1|2\nA|Y2|3\nA|Y_OPEN|4\nB|Y0|1\nB|Y1|2\nB|Y2|:\nB|Y_OPEN|9"
    assert read(table, STOCK, select="geo=A")["A 2020 3+"] == 4
    assert [read(table, STOCK)[f"{place} 2020 2+"] for place in "AB"] == [7, 9]
