"""Workbooks: xlsx, xlsm, ods and xls."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from xlhh import limits
from xlhh.errors import InputError, XlhhError
from xlhh.messages import msg
from xlhh.tables.cells import Objects, from_text
from xlhh.tables.formats import ods
from xlhh.tables.formats.xlsx import open_xlsx
from xlhh.tables.grid import CellError, Grid, Origin


class Book(Mapping[str, Grid]):
    """A workbook's sheets, each read when first asked for."""

    def __init__(self, name: str, sheets: list[str], read: Callable[[str], Objects]) -> None:
        self._name, self._read = name, read
        self._grids: dict[str, Grid | None] = dict.fromkeys(sheets)

    def __getitem__(self, sheet: str) -> Grid:
        grid = self._grids[sheet]
        if grid is None:
            with damage(self._name):
                grid = self._grids[sheet] = Grid(self._read(sheet), Origin(sheet))
        return grid

    def __contains__(self, sheet: object) -> bool:
        return sheet in self._grids

    def __iter__(self) -> Iterator[str]:
        return iter(self._grids)

    def __len__(self) -> int:
        return len(self._grids)


@contextmanager
def damage(name: str) -> Iterator[None]:
    """Libraries fail on damaged files in every way, down to a panic in Rust, which is no `Exception`."""
    try:
        yield
    except (XlhhError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise InputError(
            msg("{file} cannot be read: it is damaged, has a password, or is not a workbook.", file=name),
            msg("Open it in a spreadsheet and save it again as xlsx, without a password."),
        ) from error


def open_book(content: bytes, name: str) -> Book:
    """The sheets of an xlsx, xlsm, ods or xls file."""
    with damage(name):
        if not content.startswith(b"PK"):
            return _open_xls(content, name)
        archive = zipfile.ZipFile(io.BytesIO(content))
        limits.check_bytes(
            sum(member.file_size for member in archive.infolist()), msg("{file}, unzipped,", file=name)
        )
        if "content.xml" in archive.namelist():
            sheets = ods.read_blocks(archive)
            return Book(name, list(sheets), lambda sheet: ods.fill(sheets[sheet], sheet))
        return Book(name, *open_xlsx(content, archive))


def _open_xls(content: bytes, name: str) -> Book:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, on_demand=True, logfile=io.StringIO())
    convert: dict[int, Callable[[Any], object]] = {
        xlrd.XL_CELL_TEXT: from_text,
        xlrd.XL_CELL_NUMBER: float,
        xlrd.XL_CELL_DATE: lambda serial: xlrd.xldate_as_datetime(serial, book.datemode),
        xlrd.XL_CELL_BOOLEAN: bool,
        xlrd.XL_CELL_ERROR: lambda code: CellError(xlrd.error_text_from_code.get(code, "#N/A")),
    }

    def read(sheet: str) -> Objects:
        rows = book.sheet_by_name(sheet).get_rows()
        values = [[convert[c.ctype](c.value) if c.ctype in convert else None for c in row] for row in rows]
        return Grid.from_rows(values).cells

    return Book(name, book.sheet_names(), read)
