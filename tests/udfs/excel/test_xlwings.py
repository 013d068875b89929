"""COM-shaped arguments through xlwings' real server object, decorators and converters."""

import datetime as dt
import io
import re
from decimal import Decimal
from importlib import import_module
from types import SimpleNamespace

import pytest
from xlhh_udfs.excel.com import spilled
from xlhh_udfs.formulas import Failure, parameters

from tests.udfs.calls import HOUSEHOLDS, assert_same_cells, python_cells, watch_calls
from tests.udfs.excel.stand_ins import MISSING, call_udf, com_server, error, packed
from xlhh import catalog
from xlhh.tables import CellError

FUNCTIONS = pytest.mark.parametrize("function", catalog.functions().values(), ids=lambda f: f.name)
DATE = dt.datetime(2020, 9, 5, tzinfo=dt.UTC)
SINGLES = [
    (packed(None), None),
    (2030.0, 2030.0),
    (packed(2030.0), 2030.0),
    (packed("1,5"), "1,5"),
    (packed(True), True),
    (packed(DATE), dt.datetime(2020, 9, 5)),
    (packed(Decimal("0.1235"), exact=0.123456), 0.123456),
    (error(2042), CellError("#N/A")),
    (packed(error(2045)), CellError("#SPILL!")),
    (packed(error(2050)), CellError("#CALC!")),
    (packed(error(2099)), CellError("#UNKNOWN!")),
]


@FUNCTIONS
def test_every_shape_of_argument_reaches_the_function_as_the_cells_were(function, monkeypatch):
    seen = watch_calls(monkeypatch)
    names = list(parameters(function))
    tables = {"settings", *(argument.name for argument in function.arguments if argument.is_table)}
    call_udf(function.name, *[MISSING] * len(names))
    assert seen.pop() == (function.name, {})
    for place, name in enumerate(names):
        shapes = [(given, [[cell]] if name in tables else cell) for given, cell in SINGLES]
        if name in tables:
            row = ("year", None, DATE, Decimal("2.5"), error(2007))
            cells = ["year", None, dt.datetime(2020, 9, 5), 2.5, CellError("#DIV/0!")]
            shapes = [*shapes[1:], (row, [cells]), (packed((row,)), [cells]), ((row, row), [cells, cells])]
        for given, expected in shapes:
            call_udf(function.name, *[MISSING] * place, given)
            found = seen.pop()[1][name]
            assert repr(found.cells.tolist() if name in tables else found) == repr(expected)


@FUNCTIONS
def test_no_shape_of_nonsense_gives_numbers_or_a_crash(function):
    count = len(function.arguments)
    for given in (MISSING, packed(None), packed(DATE), packed(error(2045)), packed(((error(2042), 1.0),))):
        cells = call_udf(function.name, *[given] * count)
        if function.name == "XLHH_CHECK" and given != MISSING:
            assert cells[1][0] == "error"
        else:
            assert cells[0] == "#VALUE!" and "unexpectedly" not in cells[1], (given, cells)


@FUNCTIONS
def test_xlwings_has_help_for_the_function_and_each_argument_and_none_is_volatile(function):
    com_server()
    declared = getattr(import_module("xlhh_udfs.functions"), function.name).__xlfunc__
    assert not declared["volatile"] and declared["call_in_wizard"]
    assert declared["ret"]["doc"].startswith(function.summary[:40])
    assert [a["name"].rstrip("_") for a in declared["args"]] == list(parameters(function))
    assert all(10 < len(argument["doc"]) <= 255 for argument in declared["args"])


def test_import_functions_writes_one_wrapper_for_each_function():
    com_server()
    stream, module = io.StringIO(), import_module("xlhh_udfs.functions")
    import_module("xlwings.udfs").generate_vba_wrapper("m", module, stream, SimpleNamespace(Name="a.xlsm"))
    assert sorted(re.findall(r"^Function (\w+)\(", stream.getvalue(), re.MULTILINE)) == sorted(
        catalog.functions()
    )


def test_a_fit_gives_pythons_numbers_as_floats_and_text():
    cells = call_udf("IHOR_FORECAST", packed(HOUSEHOLDS), 2010.0, MISSING)
    assert_same_cells(cells, python_cells("IHOR_FORECAST", [HOUSEHOLDS, 2010]), 1e-14)
    assert {type(cell) for row in cells for cell in row} == {str, float}


@pytest.mark.parametrize("code", [2000, 2007, 2015, 2023, 2029, 2036, 2042, 2043, 2045, 2050, 2047])
def test_an_error_cell_is_named_by_its_worksheet_address(code):
    rows = [list(row) for row in HOUSEHOLDS]
    rows[2][1] = error(code)
    failed, message = call_udf("HOR_FIT", packed(rows, "Año 2", row=5, column=27))
    assert failed == "#VALUE!" and message.startswith("Año 2!AB7: ")


def test_a_range_of_several_parts_is_refused_and_not_cut_to_the_first():
    assert "several parts" in call_udf("HOR_FIT", packed(None, areas=2))[1]


def test_a_text_too_long_for_excel_goes_on_to_the_right():
    text = " ".join(["word"] * 120)
    [[failed, *pieces]] = spilled(Failure(text))
    assert failed == "#VALUE!" and " ".join(pieces) == text and max(map(len, pieces)) <= 255
    header, long, short = spilled([["a", "warnings"], [1.0, text], [2.0, "short"]])
    assert (
        header == ["a", "warnings", "warnings 2", "warnings 3"]
        and " ".join(long[1:]) == text
        and short == [2.0, "short", "", ""]
    )


def test_a_long_text_moves_no_other_column():
    header, row = spilled([["note", "share"], ["word " * 60, 0.5]])
    assert header == ["note", "share", "note 2"] and row[1] == 0.5


def test_a_result_with_a_long_warning_still_feeds_another_function():
    for name, given, then, more in (
        ("IHOR_FIT", [], "HH_SHARES", [2000.0, 2005.0]),
        ("IHOR_FORECAST", [2010.0], "HOR_FIT", []),
    ):
        clean = call_udf(name, packed(HOUSEHOLDS), *given)
        notes = ["warnings", "word " * 120, *[""] * len(clean)]
        noted = spilled([[*row, note] for row, note in zip(clean, notes, strict=False)])
        width = len((expected := call_udf(then, packed(clean), *more))[0])
        assert [row[:width] for row in call_udf(then, packed(noted), *more)] == expected
