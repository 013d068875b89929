"""Bytes to text."""

from __future__ import annotations

import codecs

from xlhh.errors import InputError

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
    for codec in [known] if (known := marked or encoding or _wide(content)) else ["utf-8", "cp1252"]:
        try:
            text = content.decode(codec)
        except LookupError:
            raise InputError(
                f"There is no encoding '{codec}'.", "Give one such as utf-8 or windows-1252."
            ) from None
        except ValueError:
            continue
        if "\0" not in text:
            return text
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
