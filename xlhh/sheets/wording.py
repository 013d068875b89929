"""The one place where names and notices become the words that are written out.

Sentences are `Message`s, which `messages.render` translates. The names of sheets, columns and settings, and
labels such as `female`, are identifiers in the code, and pass through `term` on their way to a workbook.
"""

from __future__ import annotations

import re
from collections.abc import Iterable

from xlhh.arrays import ALL
from xlhh.locale import catalogue
from xlhh.messages import Message, language, msg, render, term
from xlhh.notices import Notice

__all__ = ["PLACES", "by_severity", "label", "sheet_name", "term", "worded"]

PLACES = frozenset(
    {"territory", "parent", "origin", "destination", "converge_to", "entry_territory", "exit_territory"}
)
"""The columns that hold the user's names of territories."""
_LONGEST_SHEET_NAME = 31
_JOINED = re.compile(r"[a-z_]+(?:(?:, | \| )[a-z_]+)+")
"""Several identifiers in one cell, such as the positions on one side of a split."""


def label(value: object, column: object = "") -> object:
    """A cell of a result: xlhh's own labels are translated, and territories and numbers stay."""
    if not isinstance(value, str):
        return value
    if isinstance(value, Message) or (column in PLACES and value != ALL):
        return render(value)
    if column != "scenario" and _JOINED.fullmatch(value):
        return re.sub(r"\w+", lambda name: term(name[0]), value)
    return term(value)


def sheet_name(name: str) -> str:
    """What a sheet's tab says."""
    said = render(name) if isinstance(name, Message) else catalogue(language()).names.get(name, name)
    return said[:_LONGEST_SHEET_NAME]


def by_severity(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    """Warnings first, then notes, each in the order in which they arose."""
    return tuple(sorted(notices, key=lambda notice: notice.severity == "note"))


def worded(notice: Notice) -> str:
    """A notice for a list that is headed as warnings, in which a note has to say that it is one."""
    return render(msg("Note: {text}", text=str(notice))) if notice.severity == "note" else str(notice)
