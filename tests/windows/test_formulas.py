"""Every formula: from the installed add-in's VBA, through xlwings' DLL and COM, to the installed Python."""

from collections.abc import Mapping

import pytest
from pyopenvba.interpreter import MISSING

from tests.example_calls import example_calls
from tests.udfs.calls import HOUSEHOLDS, assert_same_cells, python_cells, table_rows
from tests.udfs.excel.stand_ins import error
from xlhh import catalog

ERROR = error(2015)
pytestmark = pytest.mark.xdist_group("pc")


def as_argument(excel, sheet, given):
    if given is None or isinstance(given, bool | str):
        return MISSING if given is None else given
    if isinstance(given, int | float):
        return float(given)
    return excel.table(
        sheet, [list(pair) for pair in given.items()] if isinstance(given, Mapping) else table_rows(given)
    )


def unwrapped(cells):
    """A text too long for Excel goes on in `warnings 2` and so on; this joins it again."""
    header = cells[0]
    more = {
        n: header.index(name.rpartition(" ")[0])
        for n, name in enumerate(header)
        if name.rpartition(" ")[0] in header
    }
    for row in cells[1:]:
        for column, first in more.items():
            row[first] = f"{row[first]} {row[column]}".strip()
    return [row[: len(row) - len(more)] for row in cells]


@pytest.mark.parametrize("name", catalog.functions())
def test_the_formula_gives_pythons_answer(excel, name):
    arguments = example_calls()[name]
    cells = excel.formula(name, *(as_argument(excel, f"a{n}", given) for n, given in enumerate(arguments)))
    assert len(cells) > 1, cells
    assert_same_cells(unwrapped(cells), python_cells(name, arguments))


def test_errors_dates_currency_and_blanks_arrive_as_what_they_are(excel):
    excel.table("Año 1", HOUSEHOLDS)
    excel.put("Año 1", "B3", [[210.123456789]])
    excel.range("Año 1", "B3").vba_set("NumberFormat", "$#,##0.00")
    exact = [HOUSEHOLDS[0], HOUSEHOLDS[1], [2001.0, 210.123456789, *HOUSEHOLDS[2][2:]], *HOUSEHOLDS[3:]]
    assert_same_cells(
        excel.formula("HOR_FIT", excel.range("Año 1", "A:F")), python_cells("HOR_FIT", [exact]), 1e-12
    )

    excel.range("Año 1", "C4").vba_set("Formula", "=1/0")
    [[failed, message]] = excel.formula("HOR_FIT", excel.range("Año 1", "A:F"))
    assert failed == ERROR and message.startswith("Año 1!C4: ") and "#DIV/0!" in message

    ages = excel.table("ages", [["age", 2020.0], [44079.0, 1.0], ["15-19", 2.0]])
    excel.range("ages", "A2").vba_set("NumberFormat", "d-mmm")
    assert "5-9" in excel.formula("XLHH_READ", ages)[1]


def test_a_formula_inside_another_passes_on_its_numbers_or_its_failure(excel):
    def shares():
        return excel.formula("HH_SHARES", excel.interpreter.run("IHOR_FIT", [table]), 2000.0, 2010.0)

    table = excel.table("Año 1", HOUSEHOLDS)
    assert_same_cells(
        shares(), python_cells("HH_SHARES", [python_cells("IHOR_FIT", [HOUSEHOLDS]), 2000, 2010])
    )
    excel.put("Año 1", "C4", [["many"]])
    assert shares() == excel.formula("IHOR_FIT", table) and shares()[0][0] == ERROR
