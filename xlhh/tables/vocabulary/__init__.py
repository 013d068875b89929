"""The words that tables use, a TOML file a language. To add a language, add its file to this folder.

`en.toml` explains every list; another file may leave any of them out. `codes.toml` holds the codes of SDMX
and of life tables. All the languages are in force at once, as offices mix them.
"""

from __future__ import annotations

import re
import tomllib
from collections import defaultdict
from functools import cache
from pathlib import Path

from xlhh.tables.text import phrase

_FILES = sorted(Path(__file__).parent.glob("*.toml"), key=lambda file: (file.stem != "en", file.stem))
_LISTS: dict[str, dict[str, list[list[str]]]] = defaultdict(lambda: defaultdict(list))
"""By section and name, each language's list."""

for _file in _FILES:
    for _section, _lists in tomllib.loads(_file.read_text(encoding="utf-8")).items():
        for _name, _text in _lists.items():
            _LISTS[_section][_name].append([phrase.__wrapped__(entry) for entry in _text.split(",")])


def words(section: str, *names: str) -> frozenset[str]:
    """The entries of these lists in every language, as `phrase` leaves them."""
    return frozenset(entry for name in names for entries in _LISTS[section][name] for entry in entries)


def lists(section: str) -> dict[str, frozenset[str]]:
    """Every list of a section, in the order of the English file."""
    return {name: words(section, name) for name in list(_LISTS[section])}


def numbered(section: str, name: str) -> dict[str, int]:
    """The place, from 1, of each word in an ordered list. An entry may hold several spellings."""
    return {
        word: number
        for entries in _LISTS[section][name]
        for number, entry in enumerate(entries, 1)
        for word in entry.split()
    }


@cache
def accented() -> frozenset[str]:
    """The words that have accents, in lower case and as they are spelt."""
    found = (
        word for file in _FILES for word in re.findall(r"[^\W\d_]{3,}", file.read_text(encoding="utf-8"))
    )
    return frozenset(word.lower() for word in found if not word.isascii())


def either(section: str, *names: str) -> str:
    """A regular expression for any entry of these lists. The longest is tried first."""
    entries = sorted(words(section, *names), key=lambda entry: (-len(entry), entry))
    return f"(?:{'|'.join(map(re.escape, entries))})"
