"""The settings of the trend, and whether the data allow them."""

from __future__ import annotations

import math
import re

from xlhh import limits
from xlhh.errors import InputError
from xlhh.messages import listing, msg
from xlhh.positions.inputs.wording import about
from xlhh.positions.model.cohorts import SETTLED_AGE, followed_groups
from xlhh.positions.model.history import History
from xlhh.positions.model.options import Trend
from xlhh.positions.model.shares import Model
from xlhh.positions.model.tree import Tree
from xlhh.settings import Setting, Settings, items, key, typed

_YEARS = Setting("trend_years", "integer", None, "", minimum=0, maximum=limits.HORIZON)


def read_trend(tree: Tree, settings: Settings) -> Trend:
    """The trend's options, with trend_years worked out for each split."""
    stops = [math.inf] * len(tree.splits)
    for entry in items(settings["trend_years"], commas=False):
        splits, _, years = entry.rpartition("=")
        if not years.strip():
            cause = msg("{setting} gives no years in '{value}'.", setting=_YEARS.name, value=entry)
            raise InputError(cause, msg("Write it like 10, or 1-5=10."), setting=_YEARS.name)
        for split in _chosen(tree, splits):
            stops[split] = _YEARS.parse(years)
    return typed(Trend, settings, stops=tuple(stops))


def require_reach(model: Model, to_year: int) -> None:
    """Refuse a year that the model's point forecast cannot reach."""
    limits.check_horizon(model.history.base_year, to_year)
    if (from_year := model.options.from_year or 0) > to_year:
        raise InputError(
            msg("from_year is {year}, after to_year.", year=from_year),
            msg("Give {year} or an earlier year.", year=to_year),
            setting="from_year",
        )
    if model.assumed is None:
        if model.options.trend.cohort_weight:
            _require_cohorts(model.history)
    elif to_year > (last := int(model.assumed.years[-1])):
        cause = msg("to_year is {year}, but the table shares ends in {last}.", year=to_year, last=last)
        remedy = msg("Give an earlier year, or add shares.")
        raise InputError(about(model.history.territory, cause), remedy, setting="to_year")


def _require_cohorts(history: History) -> None:
    width, followed = followed_groups(history.ages)
    if not followed.size:
        cause = msg("cohort_weight needs age groups of equal width from age {age}.", age=SETTLED_AGE)
        raise InputError(cause, msg("Set it to 0, or regroup the ages."), setting="cohort_weight")
    if history.base_year - history.years[0] < width:
        cause = msg("cohort_weight needs persons over at least {years} years.", years=width)
        remedy = msg("Set it to 0, or add earlier years.")
        raise InputError(about(history.territory, cause), remedy, setting="cohort_weight")


def _chosen(tree: Tree, text: str) -> list[int]:
    """The splits of a list such as '1-3, 8'; all of them for an empty one."""
    names = [key(split.name) for split in tree.splits]
    chosen: list[int] = []
    for part in items(text):
        ends = [key(part)] if key(part) in names else [key(end) for end in re.split("[-–]", part)]
        if len(ends) > 2 or not set(ends) <= set(names):
            raise InputError(
                msg(
                    "{setting} names '{name}', which is not a split of the tree.",
                    setting=_YEARS.name,
                    name=part,
                ),
                msg("The splits are {names}.", names=listing(tree.labels, 25)),
                setting=_YEARS.name,
            )
        places = sorted(map(names.index, ends))
        chosen += range(places[0], places[-1] + 1)
    return chosen or list(range(len(names)))
