from decimal import Decimal

import pytest

from tests.tables.reading import SERIES, refusal, warned
from xlhh.errors import InputError
from xlhh.tables import as_fractions, read_table

NAN = float("nan")


def column(*cells, header="value"):
    return [["year", header], *([2000 + index, cell] for index, cell in enumerate(cells))]


def table(*cells, header="value", **options):
    return read_table(column(*cells, header=header), SERIES, "data", options)


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1.506", "2,5"], [1506, 2.5]),
        (["1.506", "2.5"], [1.506, 2.5]),
        (["1,506", "2.5"], [1506, 2.5]),
        (["1.506", "1.234.567"], [1506, 1234567]),
        (["1.506", "0.123"], [1.506, 0.123]),
        (["1 506", "1\u00a0234,5", "1\u202f000", "1'000"], [1506, 1234.5, 1000, 1000]),
        (["78115 b", "12,3 bu", "5 (p)", "6*", "7 [e]"], [78115, 12.3, 5, 6, 7]),
        (["−5", "-1,5", "+2", "1e-05", "1,5E+3", ",5"], [-5, -1.5, 2, 1e-5, 1500, 0.5]),
        ([":", "..", "-", "[x]", ": c", "n/a", ".", "…", "0"], [NAN] * 8 + [0]),
        ([Decimal("1.5"), 2, " 3 "], [1.5, 2, 3]),
    ],
)
def test_numbers_follow_the_convention_of_their_table(cells, numbers):
    assert table(*cells).values.tolist() == pytest.approx(numbers, nan_ok=True)


def test_a_table_that_could_be_read_either_way_asks():
    error = refusal(column("1.506", "850"), SERIES)
    assert (error.cell, "decimal" in error.remedy) == ("data!B2", True)
    assert "decimal" in refusal(column("1.506", "2982"), SERIES).remedy
    assert "decimal" in refusal(column("12.506", "2982"), SERIES, unit="percent").remedy
    assert table("1.506", "850", decimal="comma").values.tolist() == [1506, 850]
    assert table("1.506", "850", decimal=".").values.tolist() == [1.506, 850]
    assert table("1.506", "85", header="rate").values.tolist() == [1.506, 85]


@pytest.mark.parametrize(
    "cell", ["2.5", "1,2,3", "12 k", "1 2", "1e999", float("inf"), True, "inf", "1_000", "<5"]
)
def test_a_cell_that_does_not_fit_is_named(cell):
    assert refusal(column("1,5", "3,5", 1, cell), SERIES).cell == "data!B5"


def test_thousands_that_a_spreadsheet_took_for_decimals_are_refused():
    assert refusal(column("1.234.567", 12.345, 850.0), SERIES).cell == "data!B3"


@pytest.mark.parametrize(
    ("rates", "fractions"),
    [
        (table(58.0, 0.5), [0.58, 0.005]),
        (table(0.58, 1.0), [0.58, 1]),
        (table("0,5 %", "0,25%"), [0.005, 0.0025]),
        (table("58%", 0.5), [0.58, 0.5]),
        (table(0.5, 0.25, unit="percent"), [0.005, 0.0025]),
    ],
)
def test_rates_become_fractions(rates, fractions):
    assert as_fractions(rates).values.tolist() == pytest.approx(fractions)
    assert as_fractions(as_fractions(rates)).values.tolist() == pytest.approx(fractions)


@pytest.mark.parametrize("rates", [table(50, 101), table(0.5, 58, 0.6, 0.7), table(0.5, 2, unit="fraction")])
def test_a_rate_out_of_range_is_named(rates):
    with pytest.raises(InputError, match="data!B3"):
        as_fractions(rates)


def test_headers_that_may_mislead_about_the_unit_are_reported():
    assert "set unit to percent" in warned(column(0.5, 0.6, header="Rate (%)"), SERIES)[1]
    assert "por mil" in warned(column(5, 6, header="Tasa por mil"), SERIES)[1]
