"""A zip or gz file that holds one table."""

from __future__ import annotations

import gzip
import io
import re
import zipfile

from xlhh import limits
from xlhh.errors import InputError
from xlhh.messages import listing, msg
from xlhh.tables.formats.books import damage

_WORKBOOK_PARTS = {"[Content_Types].xml", "content.xml", "xl/workbook.xml"}
_NO_TABLE = re.compile(r"(?i)/$|__macosx|(?:^|/)\.|meta_?dat|read_?me|licen[cs]e|\.(?:pdf|html?|xml|docx?)$")
_CHUNK = 2**24


def unpacked(content: bytes, name: str) -> bytes:
    """The one table in an archive, whatever documentation lies beside it. A workbook comes back as it is."""
    with damage(name):
        if not content.startswith(b"PK"):
            return _within_limit(gzip.GzipFile(fileobj=io.BytesIO(content)), name)
        archive = zipfile.ZipFile(io.BytesIO(content))
        members = archive.namelist()
        if _WORKBOOK_PARTS.intersection(members):
            return content
        tables = [member for member in members if not _NO_TABLE.search(member)] or members
        if len(tables) > 1:
            raise InputError(
                msg("{file} holds several files: {names}.", file=name, names=listing(tables)),
                msg("Unzip it, and give the one with the table."),
            )
        limits.check_bytes(archive.getinfo(tables[0]).file_size, name)
        return archive.read(tables[0])


def _within_limit(stream: gzip.GzipFile, name: str) -> bytes:
    """A gz file does not say how large it is, so it is measured before memory is set aside for it."""
    size = 0
    while chunk := stream.read(_CHUNK):
        size += len(chunk)
        limits.check_bytes(size, name)
    stream.seek(0)
    return stream.read()
