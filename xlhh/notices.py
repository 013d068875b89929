"""Warnings and notes. Any layer but a model reports them; the route in use shows them."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Literal

from xlhh.errors import XlhhWarning
from xlhh.messages import render

Severity = Literal["warning", "note"]


@dataclass(frozen=True)
class Notice:
    """Something that the user should know, and the cell it is about, if there is one."""

    message: str
    cell: str = ""
    severity: Severity = "warning"

    def __str__(self) -> str:
        return f"{self.cell}: {render(self.message)}" if self.cell else render(self.message)


_collected: ContextVar[list[Notice] | None] = ContextVar("collected", default=None)


def warn(message: str, cell: str = "") -> None:
    """Say something that could change a decision, or the wish to publish."""
    pass_on([Notice(message, cell)])


def note(message: str, cell: str = "") -> None:
    """Put on record something that was done or assumed, and that hardly moves the result."""
    pass_on([Notice(message, cell, "note")])


def pass_on(notices: Iterable[Notice]) -> None:
    """Report notices that were made or collected earlier. A repeated one is kept once."""
    collected = _collected.get()
    for notice in notices:
        if collected is None:
            warnings.warn(str(notice), XlhhWarning, stacklevel=3)
        elif notice not in collected:
            collected.append(notice)


@contextmanager
def collect_warnings() -> Iterator[list[Notice]]:
    """Gather the block's warnings and notes in a list. They go no further unless passed on."""
    collected: list[Notice] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)
