"""What `xlhh-addin doctor` reports."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Literal, NamedTuple

from xlhh.messages import msg, render

_LEVELS = {"ok": msg("ok"), "note": msg("note"), "problem": msg("problem")}


class Finding(NamedTuple):
    """The outcome of one check. A note does not keep the add-in from working, but may explain trouble."""

    level: Literal["ok", "note", "problem"]
    text: str
    remedy: str = ""

    def __str__(self) -> str:
        lines = [(render(_LEVELS[self.level]), render(self.text)), ("", render(self.remedy))]
        return "\n".join(f"{level:<8} {text}" for level, text in lines if text)


def guarded(checks: Iterable[Callable[[], Iterable[Finding]]]) -> Iterator[Finding]:
    """The findings of each check. One that breaks does not stop the others."""
    for check in checks:
        try:
            yield from check()
        except Exception as error:
            yield Finding("problem", msg("A check could not be made: {error}", error=described(error)))


def described(error: BaseException) -> str:
    """A library's exception on one line."""
    return f"{type(error).__name__}: {' '.join(str(error).split())}"
