"""Figures that may be off by a factor of a thousand never pass in silence."""

from dataclasses import replace

import openpyxl
import pytest

from tests.tables.reading import SERIES, refusal, warned


@pytest.mark.parametrize(
    "table",
    [
        "Población (miles de personas)\nAño | Total\n2019 | 8,5",
        "Año | Total\n2019 | 8,5\n~\nNota: datos en miles",
        "year | population (000s)\n2019 | 8.5",
        "Jaar | Bevolking x 1 000\n2019 | 8,5",
        "unit | TIME_PERIOD | OBS_VALUE\nTHS_PER | 2019 | 8.5",
        "TIME_PERIOD | OBS_VALUE | UNIT_MULT\n2019 | 8.5 | 3",
        "Año | Tasa (‰)\n2019 | 8,5",
        "Defunciones por 100.000 habitantes\nAño | Tasa\n2019 | 8,5",
    ],
)
def test_a_stated_scale_gets_a_warning_and_is_not_converted(table):
    figures, warnings = warned(table, SERIES)
    assert figures == {"2019": 8.5}
    assert "unit" in warnings


def test_thousands_that_do_not_matter_get_no_warning():
    assert not warned("Miles de hogares\nAño | 1 | 2+\n2019 | 8,5 | 9,5")[1]
    both = "unit | year | value\nTHS | 2019 | 8.5\nNR | 2019 | 8500"
    assert warned(both, SERIES, select="unit=NR") == ({"2019": 8500}, "")


def test_a_function_that_finds_the_scale_itself_gets_no_second_warning():
    assert not warned("Año | Tasa por mil\n2019 | 8,5", replace(SERIES, finds_scale=True))[1]


def test_a_rate_per_hundred_thousand_may_have_a_thousands_mark():
    assert "decimal" in refusal("Año | Tasa por 100.000\n2019 | 1.506\n2020 | 980", SERIES).remedy


def test_thousands_marks_that_became_decimal_points_get_a_warning():
    def table(alone):
        return [["year", 1, 2, "3+"], *([year, alone, 5.642, 3.894] for year in (2018, 2019, 2020))]

    assert "data!C2: 5.642" in warned(table(732))[1]
    assert not warned(table(0.732))[1]


def test_a_sheet_made_huge_by_a_stray_cell_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["year", 1, 2])
    book.active.cell(1_048_576, 40, "x")
    book.save(tmp_path / "stray.xlsx")
    assert "stray" in refusal(tmp_path / "stray.xlsx").remedy
