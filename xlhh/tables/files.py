"""Which kind of file a path is, told by its content and not by its name."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from xlhh import limits
from xlhh.errors import InputError
from xlhh.tables.books import open_book
from xlhh.tables.delimited import read_delimited
from xlhh.tables.encodings import decode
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
        return open_book(content, path.name)
    text = decode(content, encoding, path.name)
    del content
    return {path.name: Grid(read_delimited(text, path.name), Origin(path.name))}
