"""The settings of household forecasts by position."""

from __future__ import annotations

import re

import numpy as np

from xlhh import limits
from xlhh.arrays import Floats
from xlhh.errors import InputError
from xlhh.messages import listing
from xlhh.positions.model.tree import Tree
from xlhh.settings import LEVEL, PATHS, SEED, Setting, key

TREE = Setting(
    "tree",
    "text",
    None,
    "The hierarchy of positions: the paper's 1 or 2, or your own, as in top = alone | rest; "
    "rest = partner | other. If blank, 1 for the paper's positions, and largest first for others.",
)
WEIGHTS = Setting(
    "weights",
    "text",
    None,
    "How positions count towards households, where the built-in rule will not do: "
    "other = 0.5; spouse = couple as couples; care home = institution.",
)
BASE_YEAR = Setting(
    "base_year", "year", None, "The year to start from; later persons are not used. If blank, the last."
)
AGE_WEIGHTS = Setting(
    "age_weights",
    "yes/no",
    False,
    "Whether ages with many persons have more say in the time indices. Suits small areas and surveys.",
)
RESIDUALS = Setting(
    "residuals",
    "choice",
    "pooled",
    "The variance around the Lee-Carter fit: one for all ages, as in the paper, or one for each age.",
    ("pooled", "by_age"),
)
AGE_CORRELATION = Setting(
    "age_correlation",
    "number",
    None,
    "The correlation between the errors of neighbouring age groups. If blank, it is estimated.",
    minimum=-0.99,
    maximum=0.99,
)
TREND_YEARS = Setting(
    "trend_years",
    "text",
    None,
    "The years after which trends stop: 10 for every split, or 1-5=10; 8=0 for some. If blank, they go on.",
)
TREND_PARTS = Setting(
    "trend_parts",
    "choice",
    "both",
    "What trend_years stops: both parts, or only the product, so that the gap between the sexes moves on.",
    ("both", "product"),
)
COHORT_WEIGHT = Setting(
    "cohort_weight",
    "number",
    0.0,
    "From 0 to 1: how far shares from age 30 follow each generation as it ages, not the age group's trend.",
    minimum=0,
    maximum=1,
)
BALANCE_COUPLES = Setting(
    "balance_couples",
    "yes/no",
    None,
    "If blank, couples keep the base year's men per 100 women. yes makes it exactly 100; no lets it drift.",
)
FROM_YEAR = Setting(
    "from_year",
    "year",
    None,
    "The first year of the result. If blank, the base year for results by age, else the first observed.",
)

FIT_SETTINGS = (TREE, WEIGHTS, BASE_YEAR, AGE_WEIGHTS)
ERROR_SETTINGS = (*FIT_SETTINGS, RESIDUALS, AGE_CORRELATION)
TREND_SETTINGS = (TREND_YEARS, TREND_PARTS, COHORT_WEIGHT)
MODEL_SETTINGS = (*ERROR_SETTINGS, *TREND_SETTINGS, BALANCE_COUPLES)
SIMULATION_SETTINGS = (LEVEL, PATHS, SEED)

_YEARS = Setting("trend_years", "integer", None, "", minimum=0, maximum=limits.HORIZON)


def trend_stops(tree: Tree, text: str | None, parts: str) -> Floats:
    """By split and part, the years for which the trend runs."""
    stops = np.full((len(tree.splits), 2), np.inf)
    for entry in filter(None, map(str.strip, (text or "").split(";"))):
        splits, _, years = entry.rpartition("=")
        if not years.strip():
            raise InputError(f"trend_years gives no years in '{entry}'.", "Write it like 10, or 1-5=10.")
        stops[_chosen(tree, splits), : 1 if parts == "product" else 2] = _YEARS.parse(years)
    return stops


def _chosen(tree: Tree, text: str) -> list[int]:
    """The splits of a list such as '1-3, 8'; all of them for an empty one."""
    names = [key(split.name) for split in tree.splits]
    chosen: list[int] = []
    for part in filter(None, map(str.strip, text.split(","))):
        ends = [key(part)] if key(part) in names else [key(end) for end in re.split("[-–]", part)]
        if len(ends) > 2 or not set(ends) <= set(names):
            remedy = f"The splits are {listing(tree.labels, 25)}."
            raise InputError(f"trend_years names '{part}', which is not a split of the tree.", remedy)
        places = sorted(map(names.index, ends))
        chosen += range(places[0], places[-1] + 1)
    return chosen or list(range(len(names)))
