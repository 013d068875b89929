"""What the recommended forecast chose and why, in words and as a table."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from xlhh.messages import listing, msg, render, sentences
from xlhh.sizes.model.recommended.forecast import Forecast
from xlhh.sizes.model.recommended.trends import RIVALS
from xlhh.sizes.options import MODEL_NAMES


def explanation(forecast: Forecast, territories: Sequence[int] | None = None, figures: bool = True) -> str:
    """For these territories on average, or for all; with or without the figures of their past errors."""
    rows = slice(None) if territories is None else list(territories)
    blend, last = forecast.blend, set(forecast.history.last_year[rows].tolist())
    mix = blend.weights[rows].mean(axis=0)
    parts = sorted([*zip(mix, RIVALS, strict=False), (1 - mix.sum(), "no_change")], reverse=True)
    named = [
        msg("{weight:.0%} {trend}", weight=weight, trend=MODEL_NAMES[name])
        for weight, name in parts
        if weight >= 0.005
    ]
    start = msg("The forecast starts from the last observed shares.")
    if len(last) == 1:
        start = msg("The forecast starts from the shares of {year}.", year=last.pop())
    method = msg(
        "It drops {smoothing:.0%} of their departure from the recent path as noise, and follows a trend that "
        "is {trends}, fading by {fading:.0%} a year.",
        smoothing=blend.smoothing[rows].mean(),
        trends=listing(named, 6),
        fading=1 - blend.damping[rows].mean(),
    )
    averaged = msg("These are averages over the territories.") if len(blend.weights[rows]) > 1 else None
    return sentences(start, method, averaged, _reason(forecast, rows, figures))


def notes(forecast: Forecast, frame: pd.DataFrame) -> list[str]:
    """For the rows of the forecast's table: each territory's explanation on its first row."""
    texts = [""] * len(frame)
    for territory, row in enumerate(np.flatnonzero(~frame["territory"].duplicated())):
        texts[row] = explanation(forecast, [territory])
        if forecast.hypothesis:
            texts[row] = sentences(
                texts[row], msg("It is then drawn to converge by {year}.", year=forecast.hypothesis.year)
            )
    return list(map(render, texts))


def blend_frame(forecast: Forecast) -> pd.DataFrame:
    """A row for each territory."""
    blend = forecast.blend
    return pd.DataFrame(
        {"territory": forecast.history.territories}
        | dict(zip(RIVALS, blend.weights.T, strict=False))
        | {"no_change": 1 - blend.weights.sum(axis=1), "damping": blend.damping, "smoothing": blend.smoothing}
        | {"mae": forecast.misses[:, 0], "mae_no_change": forecast.misses[:, 1]}
    )


def _reason(forecast: Forecast, rows: slice | list[int], figures: bool) -> str:
    misses = forecast.misses[rows]
    misses = misses[~np.isnan(misses[:, 0])]
    if not len(misses):
        if forecast.pooled and forecast.tested:
            return msg(
                "That is because such blends did best at forecasting the other territories' past years."
            )
        return msg("That is because there are too few years to test one blend against another.")
    reason = msg("That is because such blends did best at forecasting the past years.")
    if forecast.pooled:
        reason = msg("That is because such blends did best at forecasting all territories' past years.")
    own, unchanged = 100 * misses.mean(axis=0)
    record = msg(
        "They missed by {own:.2f} percentage points on average, against {unchanged:.2f} for no change.",
        own=own,
        unchanged=unchanged,
    )
    return sentences(reason, record if figures else None)
