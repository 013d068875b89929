"""The pooled errors that come with xlhh. `python -m tests.benchmarks.labour_errors` rebuilds their file."""

from __future__ import annotations

from functools import cache

import pandas as pd

from xlhh.arrays import SEXES
from xlhh.labour.inputs.shipped import packaged
from xlhh.labour.model.errors import HORIZONS, POOLED_GROUPS, Pooled

FILE = "pooled_errors.csv"
_ROWS = [(sex, str(group)) for sex in SEXES for group in POOLED_GROUPS]
_LASTING = [f"lasting {years}" for years in HORIZONS]
_CORRELATIONS = [f"with {sex} {group}" for sex, group in _ROWS]


@cache
def shipped_errors() -> Pooled:
    """Those of 18 OECD countries."""
    frame, shape = packaged(FILE), (len(SEXES), len(POOLED_GROUPS))
    lasting = frame[_LASTING].to_numpy().T.reshape(-1, *shape)
    return Pooled(lasting, frame["noise"].to_numpy().reshape(shape), frame[_CORRELATIONS].to_numpy())


def errors_frame(pooled: Pooled) -> pd.DataFrame:
    """As the file has them: a row for each sex and age group."""
    columns = {"noise": pooled.noise.ravel()}
    columns |= {name: values.ravel() for name, values in zip(_LASTING, pooled.lasting, strict=True)}
    columns |= dict(zip(_CORRELATIONS, pooled.correlations, strict=True))
    return pd.DataFrame(_ROWS, columns=["sex", "age"]).assign(**columns).round(3)
