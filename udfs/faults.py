"""Failures and notices as the user gets them: neither a cell nor a dialog can show a traceback."""

from __future__ import annotations

from collections.abc import Iterable

from xlhh.errors import XlhhError
from xlhh.messages import msg, render
from xlhh.notices import Notice

from .findings import described

DIALOG = 900
"""The characters that fit in Excel's message box."""


def explain(error: BaseException) -> str:
    """What to tell the user, in their language."""
    if isinstance(error, XlhhError):
        return str(error)
    if isinstance(error, MemoryError):
        text = msg("Out of memory. Use fewer paths, years or territories.")
    elif isinstance(error, ImportError):
        text = msg(
            "xlhh's Python is incomplete: {error}. Type xlhh-addin doctor in a terminal to find the cause.",
            error=str(error),
        )
    else:
        text = msg(
            "xlhh failed unexpectedly ({error}). Please report it, with the workbook.", error=described(error)
        )
    return render(text)


def by_severity(notices: Iterable[Notice]) -> list[Notice]:
    """Warnings first, then notes, each in the order in which they were made."""
    return sorted(notices, key=lambda notice: notice.severity != "warning")


def in_dialog(notices: Iterable[Notice], lead: str = "") -> str:
    """The notices, as much of them as a message box takes, below at most half a box of `lead`."""
    said = list(map(str, by_severity(notices)))
    first = _cut(render(lead), DIALOG // 2 if said else DIALOG)
    return _cut("\n\n".join(filter(None, [first, *said])), DIALOG)


def _cut(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[:most]}..."
