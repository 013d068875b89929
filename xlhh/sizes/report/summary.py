"""The sentences and small tables on the first sheet of the sizes results."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from xlhh.arrays import ALL
from xlhh.messages import listing
from xlhh.sheets.report import DECIMAL, PERCENT, ResultTable
from xlhh.sizes.report.explain import sentence
from xlhh.sizes.study import Study

_HEADLINE_ROWS = 12
_SHORTFALL = 0.15
"""Intervals that held this much less than their level in the back-test are called too narrow."""


def findings(study: Study) -> list[str]:
    """What was done, in a few sentences."""
    history, count, forecast = study.history, len(study.history.territories), study.forecast
    where = f" for {history.territories[0]}" if count == 1 else f" for {count:,} territories"
    where = "" if history.territories == (ALL,) else where
    sentences = [
        f"Shares of households by size{where}, observed from {history.first_year.min()} to "
        f"{history.last_year.max()} and projected to {study.years[-1]}. This sheet shows the recommended "
        f"forecast, with {100 * forecast.level:g}% intervals; the paper's models have sheets of their own.",
        sentence(forecast, figures=study.rolling is None),
    ]
    if (hypothesis := forecast.hypothesis) is not None:
        points = 100 * hypothesis.epsilon
        apart = (
            f"differ by at most {points:g} percentage point{'' if points == 1 else 's'}"
            if points
            else "are equal"
        )
        sentences.append(
            f"It assumes that by {hypothesis.year} the territories' shares {apart}; see Common limit. "
            "The setting forecast_converges turns that off."
        )
    elif study.convergence and count > 1:
        sentences.append(
            f"It does not assume convergence. I-HOR-C does, in {study.convergence.year}; the setting "
            "forecast_converges makes this forecast do so too."
        )
    if study.bounded:
        moved = [history.territories[n] for n in forecast.bounded.nonzero()[0]]
        also = "I-HOR-C" if study.convergence else "I-HOR"
        sentences.append(
            (
                f"It is moved to meet your bounds in {listing(moved)}."
                if moved
                else "It meets your bounds as it is."
            )
            + (f" Of the paper's models, they apply to {also}." if "IHOR" in study.curves else "")
        )
    if (tested := study.rolling) is not None:
        scores, origins = tested.by_model().set_index("model"), tested.origins
        miss, held = 100 * scores["mae"], scores["coverage"]["recommended"]
        verdict = ", so take them as too narrow" if held < forecast.level - _SHORTFALL else ""
        if forecast.breaks[:, history.years > origins[0]].mean(axis=0).max() >= 0.5:
            verdict = ", with a level break among them, which no forecast foresees"
        span = f"in each year from {origins[0]} to {origins[-1]}" if len(origins) > 1 else f"in {origins[0]}"
        sentences.append(
            f"Back-test: made {span} from the data known then, it missed the next years' shares by "
            f"{miss['recommended']:.2f} percentage points on average, against {miss['IHOR']:.2f} for I-HOR, "
            f"{miss['HOR']:.2f} for HOR, {miss['drift']:.2f} for straight drift and "
            f"{miss['no_change']:.2f} for no "
            f"change. Its intervals held {held:.0%} of the outcomes{verdict}."
        )
    return sentences


def headline(study: Study, chosen: Sequence[int]) -> ResultTable:
    """People living alone and mean size, last observed and at the horizon."""
    forecast, shown, to_year = study.forecast, list(chosen[:_HEADLINE_ROWS]), study.years[-1]
    history, size, level = forecast.history, study.sizes[0], f"{100 * forecast.level:g}%"
    now, then = history.shares_in(history.last_year), forecast.shares[:, -1]
    shares = {
        f"size {size}, last observed": now[:, 0],
        f"size {size}, {to_year}": then[:, 0],
        f"lower end of {level} interval": forecast.lower[:, -1, 0],
        f"upper end of {level} interval": forecast.upper[:, -1, 0],
    }
    means = {"mean size, last observed": now @ study.members, f"mean size, {to_year}": then @ study.members}
    frame = pd.DataFrame({"territory": history.territories, "last year": history.last_year} | shares | means)
    note = (
        f"{len(shown)} of {len(frame):,} territories; the other sheets hold all."
        if len(shown) < len(frame)
        else ""
    )
    formats = dict.fromkeys(shares, PERCENT) | dict.fromkeys(means, DECIMAL)
    return ResultTable("Headlines", "Headline figures", frame.iloc[shown], note, formats)
