"""The back-test of the total, as a sentence and a table."""

from __future__ import annotations

from collections.abc import Sequence

from xlhh.demography.backtest import relative_error
from xlhh.messages import msg
from xlhh.population.study.total_backtest import TotalBacktest
from xlhh.sheets.figures import count_format
from xlhh.sheets.frames import long_frame
from xlhh.sheets.report import PERCENT, ResultTable


def finding(test: TotalBacktest, territory: int, level: float) -> str:
    """How far off the last year was, and how often the interval held."""
    scores = test.scores[territory]
    return msg(
        "Made in {origin}, this forecast would have missed the total of {last} by {error:+.1%}. Its "
        "{level:.0%} interval held the total in {held:.0f} of {count:.0f} years.",
        origin=test.origin,
        last=test.years[-1],
        error=scores.errors[-1],
        level=level,
        held=scores.covered.sum(),
        count=scores.intervals.sum(),
    )


def table(test: TotalBacktest, territories: Sequence[str]) -> ResultTable:
    """Every territory and year."""
    counts = {"observed": test.observed, **test.forecast._asdict()}
    error = relative_error(test.forecast.mean, test.observed)
    return ResultTable(
        "Back-test",
        msg("The total as forecast from 1 January {year}, and as observed", year=test.origin),
        long_frame({"territory": territories, "year": test.years}, **counts, error=error),
        msg("error is that of the mean. Typed paths and later assumptions play no part."),
        dict.fromkeys(counts, count_format(test.observed)) | {"error": PERCENT},
    )
