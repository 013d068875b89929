"""The template's example: Spain as published, and Andalusia rebuilt from the paper's parameters."""

from __future__ import annotations

from importlib.resources import files

import numpy as np
import pandas as pd

from xlhh.messages import msg
from xlhh.sizes.model.curves import Curves

SOURCE = msg(
    "Spain 2002-2020: INE, Encuesta de Población Activa, table 65269, thousands of households, "
    "annual means. Andalusia 1987-2011 is illustrative, not observed: percentages rebuilt from the I-HOR "
    "parameters in Table 2 of Bermúdez Parrado, 'Incorporating demographic knowledge in "
    "parametric models for forecasting households size'."
)
_TABLE_2 = Curves(
    alpha=np.array([[0, 0.879, 0.857, 1.110, 1.522]]),
    beta=np.array([[0, -0.007, -0.020, -0.044, -0.103]]),
    mu=np.array([[0, -0.063, 0.003, 0.110, 0.116]]),
    first_year=np.array([1987]),
)


def households() -> pd.DataFrame:
    """A row for each territory and year, and a column for each size."""
    with (files(__package__) / "spain_households_by_size.csv").open(encoding="utf-8") as stream:
        spain = pd.read_csv(stream)
    years = np.arange(1987, 2012)
    andalusia = pd.DataFrame((100 * _TABLE_2.shares(years)[0]).round(3), columns=spain.columns[2:])
    return pd.concat(
        [spain, andalusia.assign(territory="Andalusia (rebuilt)", year=years)], ignore_index=True
    )
