"""The errors that users see: where, what is wrong, and what to do about it."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Sequence
from typing import Any

from xlhh.messages import as_seen, listing, msg, render, sentences


class XlhhError(Exception):
    """A failure explained to the user. `others` holds further faults found in the same pass.

    `setting` names the setting or argument at fault, so that the route which knows its cell can add it.
    """

    severity = "error"

    def __init__(
        self,
        cause: str,
        remedy: str = "",
        cell: str = "",
        others: Sequence[XlhhError] = (),
        setting: str = "",
    ) -> None:
        self.cause, self.remedy, self.cell, self.others = cause, remedy, cell, tuple(others)
        self.setting = setting
        super().__init__(cause)

    @property
    def message(self) -> str:
        """The cause and the remedy, without the cell."""
        return sentences(self.cause, self.remedy)

    def __str__(self) -> str:
        cells = [other.cell for other in self.others if other.cell]
        text = render(
            sentences(self.message, msg("Also check {cells}.", cells=listing(cells)) if cells else None)
        )
        return f"{self.cell}: {text}" if self.cell else text

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.cause, self.remedy, self.cell, self.others, self.setting)


class InputError(XlhhError, ValueError):
    """A table, argument or setting cannot be used as it stands."""


class FitError(XlhhError, RuntimeError):
    """A fit did not converge, so there are no numbers to return."""


class XlhhWarning(UserWarning):
    """The result stands, but the user should know something about it."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """The remedy for a misspelt name: the nearest known one, or else all of them."""
    names = {name.casefold(): as_seen(name) for name in known}
    spelt = names | {name.casefold(): name for name in names.values()}
    close = difflib.get_close_matches(word.casefold(), spelt, n=1)
    if close:
        return msg("Did you mean '{name}'?", name=spelt[close[0]])
    return msg("Use one of: {names}.", names=listing(names.values(), most=25)) if names else msg("Remove it.")
