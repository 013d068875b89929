"""Bytes to text.

A file that is not UTF-8 is nearly always Windows-1252, or was saved for MS-DOS or an old Macintosh. Tables
have too few accents for a statistical guess, so the other two are chosen only if they spell known words.
"""

from __future__ import annotations

import codecs
import re

from xlhh.errors import InputError
from xlhh.messages import msg
from xlhh.notices import note, warn
from xlhh.tables.vocabulary import accented

# What other code pages look like when taken for Windows-1252: signs inside words, and runs of accents.
_GARBLED = re.compile(
    r"[A-Za-z]{0,20}(?:[A-Za-z][\u0192\u02c6\u02dc\u201a\u201e\u2020\u2021\u2030\u2014\xa1-\xa8\xb3\xb9\xbe][a-z]"
    r"|[A-Za-z][\u017d\u0178\u0153]|A\u2013o|[a-z]{2}(?<!qu)[\u2019\u2013][a-rt-z]|[\xa1-\xff]{4}"
    r"|[A-Za-z][\u201c\u201d\u2022\u2122\u203a][a-z]|[a-z][\u0160\xc0-\xd6\xd8-\xde][a-z]"
    r"|[a-z][\u2014\u2021\u02c6\u201a\xa1](?![^\s,;\"])|\u0192[a-z]|\b\xe7[b-df-np-tv-z]|\b[\xb5\u017d][b-df-np-tv-z][a-z]{2}"
    r"|\b[BCDF-HJ-NP-TV-X]\xa0[a-z]{3}|\b[BFGHPRV]\u2019[a-rt-z]"
    r"|\xc3[\xa0-\xbf])[A-Za-z]{0,20}"
)

_SAMPLE = 200_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(content: bytes, encoding: str | None, name: str) -> tuple[str, str]:
    """A file's text, and a word that looks garbled if its encoding had to be guessed.

    The encoding is that of its byte-order mark, else of the setting, else the declared one, else UTF-8.
    """
    marked = next((codec for mark, codec in _MARKS if content.startswith(mark)), None)
    known = marked or encoding or _wide(content) or _declared(content)
    if (text := _decoded(content, known or "utf-8")) is not None:
        return text, ""
    if not known and (other := _other_code_page(content)) and (text := _decoded(content, other)) is not None:
        note(msg("{file} is read as {encoding}, in which its headers make sense.", file=name, encoding=other))
        return text, ""
    if known or (text := _decoded(content, "cp1252")) is None:
        raise InputError(
            msg("{file} is not text in {encoding}, nor a workbook.", file=name, encoding=known)
            if known
            else msg("{file} is not text in UTF-8 or Windows-1252, nor a workbook.", file=name),
            msg("Name its encoding with the setting encoding, or save it as CSV UTF-8."),
            setting="encoding",
        )
    if word := _GARBLED.search(text[:_SAMPLE]):
        warn(
            msg(
                "{file} is read as Windows-1252, which gives '{word}'. If that is wrong, set encoding.",
                file=name,
                word=word[0],
            )
        )
    return text, word[0] if word else ""


def _decoded(content: bytes, codec: str) -> str | None:
    try:
        text = content.decode(codec)
    except LookupError:
        raise InputError(
            msg("There is no encoding '{encoding}'.", encoding=codec),
            msg("Give one such as utf-8 or windows-1252."),
        ) from None
    except ValueError:
        return None
    return None if "\0" in text else text.lstrip("\ufeff").rstrip("\x1a")


def _other_code_page(content: bytes) -> str | None:
    """The one code page that spells words of the vocabulary, such as 'año', if it is not Windows-1252."""
    known = accented()
    found = [
        codec
        for codec in ("cp1252", "cp850", "mac-roman")
        if known.intersection(re.findall(r"[^\W\d_]+", content[:_SAMPLE].decode(codec, "replace").lower()))
    ]
    return found[0] if found in (["cp850"], ["mac-roman"]) else None


def _wide(content: bytes) -> str | None:
    """UTF-16 without a mark: every other byte of Latin text is zero."""
    start = content[:2000]
    for codec, half in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if 2 * half.count(0) > len(half):
            return codec
    return None


def _declared(content: bytes) -> str | None:
    """The CODEPAGE of a PC-Axis file, unless its bytes belie it: files are saved again, and keep the line."""
    found = re.search(rb'^CODEPAGE="([\w-]+)";', content[:2000], re.MULTILINE)
    codec = found[1].decode().lower() if found else None
    if codec in (None, "iso-8859-1", "utf-8") or _decoded(content, "utf-8") is not None:
        return None
    has_windows_signs = str(codec).startswith("iso-8859") and re.search(rb"[\x80-\x9f]", content)
    return None if has_windows_signs and codec == "iso-8859-15" else codec
