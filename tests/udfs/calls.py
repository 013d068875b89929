"""Calls to make in every host, and Python's answers to compare with."""

import math
import re
from collections.abc import Mapping

from xlhh_udfs import formulas
from xlhh_udfs.faults import by_severity
from xlhh_udfs.memo import Memo

from xlhh import catalog
from xlhh.sheets.frames import frame_rows, result_cells
from xlhh.sheets.registry import Function
from xlhh.tables import CellError, Grid, Origin, read_book, to_grid

_SHEET = re.compile(r"\S+!(?=[A-Z]+\d)")
HOUSEHOLDS = [
    ["year", "1", "2", "3+"],
    *([2000.0 + t, 200.0 + 9 * t + t % 3, 300.0 + 4 * t, 500.0 - 6 * t - t % 2] for t in range(8)),
]


def table_rows(table):
    """A DataFrame, rows or a file, as rows of cells."""
    return frame_rows(table) if hasattr(table, "columns") else to_grid(table, "table").cells.tolist()


def python_cells(name, arguments):
    """What a formula should spill, from the function called in Python on the same arguments."""
    function = catalog.find_function(name)
    given = dict(zip([*(a.name for a in function.arguments), "settings"], arguments, strict=False))
    for argument, value in given.items():
        if not isinstance(value, Mapping | str | int | float | None):
            given[argument] = Grid.from_rows(table_rows(value), Origin(argument))
    result = function.call(given)
    return [
        ["" if cell is None else cell for cell in row]
        for row in result_cells(result.frame, by_severity(result.warnings))
    ]


def assert_same_cells(found, expected, tolerance=1e-9):
    """The same numbers and texts, apart from the sheets' names in the addresses that warnings cite."""

    assert [len(row) for row in found] == [len(row) for row in expected], found[:2]
    for row, wanted in zip(found, expected, strict=True):
        assert all(_same(*pair, tolerance) for pair in zip(row, wanted, strict=True)), (row, wanted)


def _same(cell, wanted, tolerance):
    if isinstance(cell, str) and isinstance(wanted, str):
        return _SHEET.sub("", cell) == _SHEET.sub("", wanted)
    if isinstance(wanted, CellError):
        return cell == wanted
    numbers = isinstance(cell, int | float) and isinstance(wanted, int | float)
    return numbers and math.isclose(cell, wanted, rel_tol=tolerance, abs_tol=tolerance / 1000)


def assert_same_results(path, expected):
    """Two results workbooks hold the same cells, apart from the record of the run."""
    found, wanted = read_book(path), read_book(expected)
    assert list(found) == list(wanted)
    for sheet in set(found) - {"About"}:
        cells = [[[cell or "" for cell in row] for row in book[sheet].cells] for book in (found, wanted)]
        assert_same_cells(*cells)


def template_calls(kind):
    """The live formulas of a template, on its example."""
    examples = {sheet.name: sheet.example() for sheet in kind.inputs}
    return [(f.function, [examples.get(given, given) for given in f.arguments]) for f in kind.formulas]


def watch_calls(monkeypatch):
    """Have every function note its arguments and return a small table, instead of computing."""
    seen = []

    def call(function, given, entries=(), cells=None):
        seen.append((function.name, given))
        return answer

    answer = catalog.find_function("HOR_FIT").call({"data": HOUSEHOLDS})
    monkeypatch.setattr(Function, "call", call)
    monkeypatch.setattr(formulas, "_MEMO", Memo(0))
    return seen


NAMES = ["001", "=1+1", "Cádiz"]


def own_households(path):
    """A user's file, with names that a spreadsheet would take for something else."""
    rows = [["territory", *HOUSEHOLDS[0]], *([name, *row] for name in NAMES for row in HOUSEHOLDS[1:])]
    lines = (";".join(cell if isinstance(cell, str) else f"{cell:g}" for cell in row) for row in rows)
    path.write_text("\n".join(lines), encoding="utf-8")
    return path
