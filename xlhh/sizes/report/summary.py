"""The sentences and small tables on the first sheet of the sizes results."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from xlhh.arrays import ALL, Floats
from xlhh.messages import listing, msg, sentences
from xlhh.sheets.figures import HEADLINE_ROWS
from xlhh.sheets.report import DECIMAL, PERCENT, ResultTable
from xlhh.sizes.report.explain import explanation
from xlhh.sizes.report.frames import errors_by_model
from xlhh.sizes.study import Study

_SHORTFALL = 0.15
"""Intervals that held this much less than their level in the back-test are called too narrow."""


def findings(study: Study) -> list[str]:
    """What was done, in a few sentences."""
    method = explanation(study.forecast, figures=study.rolling is None)
    return list(filter(None, [_scope(study), method, _convergence(study), _bounds(study), _backtest(study)]))


def _scope(study: Study) -> str:
    history = study.history
    years = {"first": history.first_year.min(), "last": history.last_year.max(), "year": study.years[-1]}
    if history.territories == (ALL,):
        scope = msg(
            "Shares of households by size, observed from {first} to {last} and projected to {year}.", **years
        )
    elif len(history.territories) == 1:
        scope = msg(
            "Shares of households by size for {territory}, observed from {first} to {last} and projected "
            "to {year}.",
            territory=history.territories[0],
            **years,
        )
    else:
        scope = msg(
            "Shares of households by size for {count:,} territories, observed from {first} to {last} and "
            "projected to {year}.",
            count=len(history.territories),
            **years,
        )
    shown = msg(
        "This sheet shows the recommended forecast, with {level:g}% intervals; the paper's models have "
        "sheets of their own.",
        level=100 * study.forecast.level,
    )
    return sentences(scope, shown)


def _convergence(study: Study) -> str | None:
    if (stated := study.forecast.hypothesis) is not None:
        assumed = msg(
            "It assumes that by {year} the territories' shares are equal; see Common limit.", year=stated.year
        )
        if stated.epsilon:
            assumed = msg(
                "It assumes that by {year} the territories' shares differ by at most {points:g}% of "
                "households; see Common limit.",
                year=stated.year,
                points=100 * stated.epsilon,
            )
        return sentences(assumed, msg("The setting forecast_converges turns that off."))
    if study.convergence and len(study.history.territories) > 1:
        return msg(
            "It does not assume convergence. I-HOR-C does, in {year}; the setting forecast_converges "
            "makes this forecast do so too.",
            year=study.convergence.year,
        )
    return None


def _bounds(study: Study) -> str | None:
    if not study.bounded:
        return None
    met = msg("It meets your bounds as it is.")
    if moved := study.history.names(study.forecast.bounded):
        met = msg("It is moved to meet your bounds in {territories}.", territories=listing(moved))
    also = msg(
        "Of the paper's models, they apply to {model}.", model="I-HOR-C" if study.convergence else "I-HOR"
    )
    return sentences(met, also if "IHOR" in study.curves else None)


def _backtest(study: Study) -> str | None:
    if (tested := study.rolling) is None:
        return None
    scores, origins = errors_by_model(tested).set_index("model"), tested.origins
    made = msg("Back-test: it was made again in {year}, from the data known then.", year=origins[0])
    if len(origins) > 1:
        made = msg(
            "Back-test: it was made again in each year from {first} to {last}, from the data known then.",
            first=origins[0],
            last=origins[-1],
        )
    miss, held = 100 * scores["mae"], scores["coverage"]["recommended"]
    missed = msg(
        "It missed the next years' shares by {own:.2f} percentage points on average, against {ihor:.2f} "
        "for I-HOR, {hor:.2f} for HOR, {drift:.2f} for straight drift and {unchanged:.2f} for no change.",
        own=miss["recommended"],
        ihor=miss["IHOR"],
        hor=miss["HOR"],
        drift=miss["drift"],
        unchanged=miss["no_change"],
    )
    if study.forecast.breaks[:, study.history.years > origins[0]].mean(axis=0).max() >= 0.5:
        verdict = msg(
            "Its intervals held {held:.0%} of the outcomes, with a level break among them, which no "
            "forecast foresees.",
            held=held,
        )
    elif held < study.forecast.level - _SHORTFALL:
        verdict = msg("Its intervals held {held:.0%} of the outcomes, so take them as too narrow.", held=held)
    else:
        verdict = msg("Its intervals held {held:.0%} of the outcomes.", held=held)
    return sentences(made, missed, verdict)


def headline(study: Study, chosen: Sequence[int]) -> ResultTable:
    """People living alone and mean size, last observed and at the horizon."""
    forecast, shown, to_year = study.forecast, list(chosen[:HEADLINE_ROWS]), study.years[-1]
    history, size, level = forecast.history, str(study.sizes[0]), 100 * forecast.level
    now, then = history.shares_in(history.last_year), forecast.shares[:, -1]
    shares: dict[str, Floats] = {
        msg("size {size}, last observed", size=size): now[:, 0],
        msg("size {size}, {year}", size=size, year=to_year): then[:, 0],
        msg("lower end of {level:g}% interval", level=level): forecast.lower[:, -1, 0],
        msg("upper end of {level:g}% interval", level=level): forecast.upper[:, -1, 0],
    }
    means: dict[str, Floats] = {
        msg("mean size, last observed"): now @ study.members,
        msg("mean size, {year}", year=to_year): then @ study.members,
    }
    frame = pd.DataFrame(
        {"territory": history.territories, msg("last year"): history.last_year} | shares | means
    )
    note = (
        msg(
            "{shown} of {count:,} territories; the other sheets hold all.", shown=len(shown), count=len(frame)
        )
        if len(shown) < len(frame)
        else ""
    )
    formats = dict.fromkeys(shares, PERCENT) | dict.fromkeys(means, DECIMAL)
    return ResultTable("Headlines", msg("Headline figures"), frame.iloc[shown], note, formats)
