"""The one place where names and notices become the words that are written out.

Sentences are `Message`s, which `messages.render` translates. The names of sheets, columns and settings are
identifiers in the code, and pass through `term` on their way to a workbook.
"""

from __future__ import annotations

from collections.abc import Iterable

from xlhh.messages import Message, msg, render
from xlhh.notices import Notice

_LONGEST_SHEET_NAME = 31


def term(name: object) -> str:
    """A header, or the name of a setting or a choice, in the language in use; as it is, if that has none."""
    if isinstance(name, Message):
        return render(name)
    return render(Message((str(name).replace("{", "{{").replace("}", "}}"),), {})) if name != "" else ""


def sheet_name(name: str) -> str:
    """What a sheet's tab says."""
    return term(name)[:_LONGEST_SHEET_NAME]


def by_severity(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    """Warnings first, then notes, each in the order in which they arose."""
    return tuple(sorted(notices, key=lambda notice: notice.severity == "note"))


def worded(notice: Notice) -> str:
    """A notice for a list that is headed as warnings, in which a note has to say that it is one."""
    return render(msg("Note: {text}", text=str(notice))) if notice.severity == "note" else str(notice)
