"""Which kind of file a path is, told by its content and not by its name.

The readers are imported when needed, as the first formula waits for imports and opens no file.
"""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from xlhh import limits
from xlhh.errors import InputError
from xlhh.tables.cells import Objects
from xlhh.tables.formats.delimited import read_delimited
from xlhh.tables.formats.encodings import decode
from xlhh.tables.grid import Grid, Origin


def open_file(path: Path, encoding: str | None) -> Mapping[str, Grid]:
    """A workbook's sheets; or a text file as one sheet, called as the file is."""
    try:
        limits.check_bytes(path.stat().st_size, path.name)
        content = path.read_bytes()
    except OSError as error:
        raise InputError(
            f"{path} cannot be opened: {error.strerror}.",
            "Check its name, and close any program that locks it.",
        ) from None
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from xlhh.tables.formats.books import open_book

        return open_book(content, path.name)
    text = decode(content, encoding, path.name)
    del content
    return {path.name: Grid(_read_text(text, path.name), Origin(path.name))}


def _read_text(text: str, name: str) -> Objects:
    from xlhh.tables.formats.cubes import is_pcaxis, read_jsonstat, read_pcaxis
    from xlhh.tables.formats.offices import is_hmd, read_hmd, split_eurostat_key

    start = text[:200].lstrip().lower()
    if start.startswith(("<?xml", "<!doctype", "<html", "<table", "%pdf")):
        raise InputError(
            f"{name} is a web page, XML or PDF, and not a table.",
            "If a spreadsheet opens it, save it from there as xlsx.",
        )
    if start.startswith(("{", "[{")):
        return read_jsonstat(text, name)
    if is_pcaxis(text):
        return read_pcaxis(text, name)
    return read_hmd(text, name) if is_hmd(text) else split_eurostat_key(read_delimited(text, name))
