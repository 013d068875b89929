"""Which kind of file a path is, told by its content and not by its name.

To add a text format, write a module with `recognises(text)` and `read(text, name)`, and list it in `_TEXT`.
The readers are imported when needed, as the first formula waits for imports and opens no file.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from xlhh import limits
from xlhh.errors import InputError
from xlhh.messages import msg
from xlhh.tables.formats.encodings import decode
from xlhh.tables.grid import Grid, Origin

_TEXT = ("jsonstat", "pcaxis", "hmd", "eurostat", "delimited")
"""The first that recognises a text reads it."""


def open_file(path: Path, encoding: str | None) -> Mapping[str, Grid]:
    """A workbook's sheets; or a text file as one sheet, called as the file is."""
    try:
        limits.check_bytes(path.stat().st_size, path.name)
        content = path.read_bytes()
    except OSError as error:
        raise InputError(
            msg("{file} cannot be opened: {reason}.", file=str(path), reason=error.strerror),
            msg("Check its name, and close any program that locks it."),
        ) from None
    if content.startswith((b"PK\x03\x04", b"\x1f\x8b")):
        from xlhh.tables.formats.archives import unpacked

        content = unpacked(content, path.name)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from xlhh.tables.formats.books import open_book

        return open_book(content, path.name)
    text, garbled = decode(content, encoding, path.name)
    del content
    return {path.name: replace(_read_text(text, path.name), origin=Origin(path.name), garbled=garbled)}


def _read_text(text: str, name: str) -> Grid:
    if text[:200].lstrip().lower().startswith(("<?xml", "<!doctype", "<html", "<table", "%pdf")):
        raise InputError(
            msg("{file} is a web page, XML or PDF, and not a table.", file=name),
            msg("If a spreadsheet opens it, save it from there as xlsx."),
        )
    formats = (import_module(f"{__name__}.{module}") for module in _TEXT)
    return next(module for module in formats if module.recognises(text)).read(text, name)
