"""What the recommended forecast chose and why, in a sentence and as a table."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from xlhh.messages import listing
from xlhh.sizes.inputs.households import MODEL_NAMES
from xlhh.sizes.model.recommended.forecast import Forecast
from xlhh.sizes.model.recommended.trends import RIVALS


def sentence(forecast: Forecast, territories: Sequence[int] | None = None, figures: bool = True) -> str:
    """For these territories on average, or for all; with or without the figures of their past errors."""
    rows = slice(None) if territories is None else list(territories)
    blend, last = forecast.blend, set(forecast.history.last_year[rows].tolist())
    mix = blend.weights[rows].mean(axis=0)
    parts = sorted([*zip(mix, RIVALS, strict=False), (1 - mix.sum(), "no_change")], reverse=True)
    named = listing((f"{weight:.0%} {MODEL_NAMES[name]}" for weight, name in parts if weight >= 0.005), 6)
    start = f"the shares of {last.pop()}" if len(last) == 1 else "the last observed shares"
    return (
        f"{'On average the' if len(blend.weights[rows]) > 1 else 'The'} forecast starts from {start}, drops "
        f"{blend.smoothing[rows].mean():.0%} of their departure from the recent path as noise, and follows a "
        f"trend that is {named}, fading by {1 - blend.damping[rows].mean():.0%} a year, "
        f"{_reason(forecast, rows, figures)}."
    )


def notes(forecast: Forecast, frame: pd.DataFrame) -> list[str]:
    """For the rows of the forecast's table: each territory's sentence on its first row."""
    texts = [""] * len(frame)
    for territory, row in enumerate(np.flatnonzero(~frame["territory"].duplicated())):
        texts[row] = sentence(forecast, [territory])
        if forecast.hypothesis:
            texts[row] += f" It is then drawn to converge by {forecast.hypothesis.year}."
    return texts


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
            return "because such blends did best at forecasting the other territories' past years"
        return "because there are too few years to test one blend against another"
    own, unchanged = 100 * misses.mean(axis=0)
    where = "all territories' past years" if forecast.pooled else "the past years"
    record = f" (missing by {own:.2f} percentage points on average, against {unchanged:.2f} for no change)"
    return f"because such blends did best at forecasting {where}{record if figures else ''}"
