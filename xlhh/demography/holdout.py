"""A template's own back-test: the setting that places it, and what becomes of one that cannot be made."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from xlhh.errors import XlhhError
from xlhh.messages import msg, sentences
from xlhh.notices import collect_warnings, note
from xlhh.settings import Setting

T = TypeVar("T")

BACKTEST_FROM = Setting(
    "backtest_from",
    "year",
    None,
    msg(
        "The back-test forecasts from this year, and compares with the later ones. "
        "If blank, 10, 5 or 3 years before the last, as the data allow."
    ),
)


def held_out(asked: int | None, default: int | None, test: Callable[[int], T]) -> T | None:
    """`test` from the year that the user asked for, or else from `default`.

    One that nobody asked for never stops the run: its failure is a note. Its own notices are dropped,
    since they would be about a shortened series.
    """
    if asked is not None:
        return test(asked)
    if default is None:
        note(msg("There is no back-test: the data have too few years."))
        return None
    try:
        with collect_warnings():
            return test(default)
    except XlhhError as error:
        note(sentences(msg("There is no back-test from {year}.", year=default), error.cause), error.cell)
        return None
