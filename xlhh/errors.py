"""The errors that users see: where, what is wrong, and what to do about it."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Sequence
from typing import Any

_LISTED = 5


class XlhhError(Exception):
    """A failure explained to the user. `others` holds further faults found in the same pass."""

    def __init__(
        self, cause: str, remedy: str = "", cell: str = "", others: Sequence[XlhhError] = ()
    ) -> None:
        self.cause, self.remedy, self.cell, self.others = cause, remedy, cell, tuple(others)
        super().__init__(cause)

    @property
    def message(self) -> str:
        """The cause and the remedy, without the cell."""
        return f"{self.cause} {self.remedy}".strip()

    def __str__(self) -> str:
        text = f"{self.cell}: {self.message}" if self.cell else self.message
        cells = [other.cell for other in self.others if other.cell]
        return f"{text} Also check {listing(cells)}." if cells else text

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.cause, self.remedy, self.cell, self.others)


class InputError(XlhhError, ValueError):
    """A table, argument or setting cannot be used as it stands."""


class FitError(XlhhError, RuntimeError):
    """A fit did not converge, so there are no numbers to return."""


class XlhhWarning(UserWarning):
    """The result stands, but the user should know something about it."""


def listing(items: Iterable[object], most: int = _LISTED) -> str:
    """Name a few items and count the rest: 'a, b and 3 more'."""
    names = [str(item) for item in items]
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most:,} more"
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)


def suggestion(word: str, known: Iterable[str]) -> str:
    """The remedy for a misspelt name: the nearest known one, or else all of them."""
    names = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word.casefold(), names, n=1)
    if close:
        return f"Did you mean '{names[close[0]]}'?"
    return f"Use one of: {listing(names.values(), most=25)}." if names else "Remove it."
