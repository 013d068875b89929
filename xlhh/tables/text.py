"""Text made comparable: without its case, accents, punctuation, footnotes or codes."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

_PLAIN = str.maketrans({"–": "-", "\u2014": "-", "−": "-", "\u2010": "-", "’": "'", "≥": ">=", "≤": "<="})
_INVISIBLE = re.compile("[\u0300-\u036f\u00ad\u200b-\u200f\ufeff]")
_ASIDES = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_NUMBER_SIGN = re.compile(r"\b[Nn]\.?[º°]")
_WORD = re.compile(r"[^\W_]+|%")
_JOINT = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID\b)|(?<=[A-Za-z]{3})(?=\d)")


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Text with its case, accents and spaces evened out."""
    if not text.isascii():
        text = _INVISIBLE.sub("", unicodedata.normalize("NFKD", text.translate(_PLAIN)))
    return " ".join(text.casefold().split())


@lru_cache(maxsize=4096)
def phrase(text: str) -> str:
    """The folded words of a text, without punctuation."""
    return " ".join(_WORD.findall(fold(text if text.isascii() else _NUMBER_SIGN.sub("numero ", text))))


@lru_cache(maxsize=4096)
def spaced(text: str) -> str:
    """The same, with words that a program ran together taken apart: 'AgeGroup', 'Population2020'."""
    return phrase(_JOINT.sub(" ", text))


@lru_cache(maxsize=4096)
def unbracketed(text: str) -> str:
    """A text without its remarks in brackets, unless it is nothing else."""
    return _ASIDES.sub(" ", text).strip() or text


@lru_cache(maxsize=4096)
def without_footnote(text: str) -> str:
    """A year or class without the mark of a footnote: 2020*, 65+¹, 2020 1)."""
    return re.sub(r"[¹²³⁴⁵⁶⁷⁸⁹⁽⁾*†]|^([^(\[]*\S) \w\)$", r"\1", text)


@lru_cache(maxsize=4096)
def without_code(text: str) -> str:
    """A label without the code that SDMX files put before it, as in 'F:Females'."""
    return re.sub(r"^[A-Z][A-Z0-9_-]*: ?(?=\w)", "", text)


def column_name(text: str) -> str:
    """A header as an identifier: lower case, no accents, underscores."""
    return phrase(text).replace(" ", "_")
