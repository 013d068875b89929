"""How far a long task is. A model counts its steps, its caller names the task, and the route shows it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import TypeVar

ProgressListener = Callable[[str, int, int], None]
T = TypeVar("T")

_listener: ContextVar[ProgressListener | None] = ContextVar("listener", default=None)
_task: ContextVar[str] = ContextVar("task", default="")


def progress(name: str, done: int, total: int) -> None:
    """Report that `done` of a long task's `total` steps are finished."""
    listener = _listener.get()
    if listener is not None:
        listener(name, done, total)


def advance(done: int, total: int) -> None:
    """The same from a model, for the task that its caller named; silent if there is none."""
    if name := _task.get():
        progress(name, done, total)


def task(name: str) -> AbstractContextManager[None]:
    """Name the steps that the block's models report."""
    return _holding(_task, name)


def watch_progress(listener: ProgressListener | None) -> AbstractContextManager[None]:
    """Send the block's progress reports to `listener`, or nowhere."""
    return _holding(_listener, listener)


@contextmanager
def _holding(variable: ContextVar[T], value: T) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)
