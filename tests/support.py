"""What tests share: the real data beside the checkout, LibreOffice, the command and workbooks."""

import io
import os
import shutil
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from xlhh.cli import main
from xlhh.sheets.frames import frame_rows

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"


def require(present, reason):
    """Skip a test that lacks something; under .ci/run, which insists on everything, fail it."""
    if not present:
        (pytest.fail if os.environ.get("XLHH_REQUIRE_ALL") else pytest.skip)(reason)


def shared(name):
    """The path of a file under ../shared."""
    require((SHARED / name).exists(), f"../shared/{name} is absent")
    return SHARED / name


def soffice():
    """The path of LibreOffice."""
    require(shutil.which("soffice"), "LibreOffice is not installed")
    return shutil.which("soffice")


def cli(*arguments):
    """Run `xlhh` in this process: its exit status, standard output and standard error."""
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as stop:
        main([str(argument) for argument in arguments])
    return stop.value.code, out.getvalue(), err.getvalue()


def fill_in(kind, path, settings=None, **sheets):
    """Save a copy of a shipped template with these sheets' rows and these settings typed in.

    Unless the settings say otherwise, it asks for full results.
    """
    book = openpyxl.load_workbook(ROOT / "workbooks" / f"{kind}.xlsx")
    for name, rows in sheets.items():
        book[name].delete_rows(1, book[name].max_row)
        for top, row in enumerate(frame_rows(rows) if isinstance(rows, pd.DataFrame) else rows, 1):
            for left, value in enumerate(row, 1):
                book[name].cell(top, left, value)
    places = {row[0].value: row[0].row for row in book["Settings"].iter_rows()}
    for name, value in {"results": "full", **(settings or {})}.items():
        row = places.get(name, book["Settings"].max_row + 1)
        book["Settings"].cell(row, 1).value, book["Settings"].cell(row, 2).value = name, value
    book.save(path)
    return path


def result_table(path, sheet):
    """One table of a results workbook, read with openpyxl."""
    return pd.read_excel(path, sheet, header=2, engine="openpyxl")


def sheet_text(path, sheet=0):
    """All the text on one sheet, by default the first."""
    cells = pd.read_excel(path, sheet, header=None, engine="openpyxl").to_numpy().ravel()
    return "\n".join(cell for cell in cells if isinstance(cell, str))


def summary_text(path):
    """What a results workbook says: its first sheet, and the warnings and notes that do not fit there."""
    with pd.ExcelFile(path, engine="openpyxl") as book:
        notices = [name for name in book.sheet_names if name in ("Warnings", "Notes")]
        return "\n".join(sheet_text(book, sheet) for sheet in (0, *notices))
