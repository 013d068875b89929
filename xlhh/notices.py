"""Warnings and progress. Any layer reports them; the route in use (cell, ribbon, command) shows them."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from xlhh.errors import XlhhWarning

ProgressListener = Callable[[str, int, int], None]


@dataclass(frozen=True)
class Notice:
    """A warning in plain words, and the cell it is about, if there is one."""

    message: str
    cell: str = ""

    def __str__(self) -> str:
        return f"{self.cell}: {self.message}" if self.cell else self.message


_collected: ContextVar[list[Notice] | None] = ContextVar("collected", default=None)
_listener: ContextVar[ProgressListener | None] = ContextVar("listener", default=None)


def warn(message: str, cell: str = "") -> None:
    """Tell the user something about the result. A repeated warning is kept once."""
    notice, collected = Notice(message, cell), _collected.get()
    if collected is None:
        warnings.warn(str(notice), XlhhWarning, stacklevel=2)
    elif notice not in collected:
        collected.append(notice)


@contextmanager
def collect_warnings() -> Iterator[list[Notice]]:
    """Gather the block's warnings in a list. They go no further unless the caller passes them on."""
    collected: list[Notice] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


def progress(task: str, done: int, total: int) -> None:
    """Report that `done` of a long task's `total` steps are finished."""
    listener = _listener.get()
    if listener is not None:
        listener(task, done, total)


@contextmanager
def watch_progress(listener: ProgressListener | None) -> Iterator[None]:
    """Send the block's progress reports to `listener`, or nowhere."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
