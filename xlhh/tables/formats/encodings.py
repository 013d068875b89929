"""Bytes to text."""

from __future__ import annotations

import codecs
import re

from xlhh.errors import InputError
from xlhh.notices import warn

# What other code pages look like when taken for Windows-1252: signs inside words, and runs of accents.
_GARBLED = re.compile(
    r"[A-Za-z]{0,20}(?:[A-Za-z][\u0192\u02c6\u02dc\u201a\u201e\u2020\u2021\u2030\u2014\xa1-\xa8\xb3\xb9\xbe][a-z]"
    r"|[A-Za-z][\u017d\u0178\u0153]|A\u2013o|[a-z]{2}[\u2019\u2013][a-rt-z]|[\xa1-\xff]{4}"
    r"|\xc3[\xa0-\xbf])[A-Za-z]{0,20}"
)

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(content: bytes, encoding: str | None, name: str) -> str:
    """A file's text: by its byte-order mark, else the `encoding` setting, else UTF-8, else Windows-1252."""
    marked = next((codec for mark, codec in _MARKS if content.startswith(mark)), None)
    for codec in (
        [known]
        if (known := marked or encoding or _wide(content) or _declared(content))
        else ["utf-8", "cp1252"]
    ):
        try:
            text = content.decode(codec)
        except LookupError:
            raise InputError(
                f"There is no encoding '{codec}'.", "Give one such as utf-8 or windows-1252."
            ) from None
        except ValueError:
            continue
        if "\0" in text:
            continue
        if not known and codec == "cp1252" and (word := _GARBLED.search(text[:200_000])):
            warn(f"{name} is read as Windows-1252, which gives '{word[0]}'. If that is wrong, set encoding.")
        return text.lstrip("\ufeff").rstrip("\x1a")
    raise InputError(
        f"{name} is not text in {known or 'UTF-8 or Windows-1252'}, nor a workbook.",
        "Name its encoding with the setting encoding, or save it as CSV UTF-8.",
    )


def _wide(content: bytes) -> str | None:
    """UTF-16 without a mark: every other byte of Latin text is zero."""
    start = content[:2000]
    for codec, half in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if 2 * half.count(0) > len(half):
            return codec
    return None


def _declared(content: bytes) -> str | None:
    """The CODEPAGE of a PC-Axis file, unless it is Western: those are often mislabelled."""
    found = re.search(rb'^CODEPAGE="([\w-]+)";', content[:2000], re.MULTILINE)
    codec = found[1].decode().lower() if found else None
    return None if codec in ("iso-8859-1", "iso-8859-15", "utf-8", "windows-1252") else codec
