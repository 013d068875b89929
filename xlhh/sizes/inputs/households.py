"""A table of households by size becomes a checked history of shares."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from xlhh.arrays import ALL, Band, Bools, Floats
from xlhh.errors import InputError
from xlhh.messages import listing, msg
from xlhh.notices import warn
from xlhh.settings import Setting, Settings
from xlhh.sizes.inputs.typos import check_block, misspelt, warn_of_stray_years
from xlhh.sizes.model.curves import History
from xlhh.tables import Schema, Table

HOUSEHOLDS = Schema(("year", "size"), measures=("households", "share"))
YEARS_NEEDED = {"HOR": 2, "IHOR": 3}
MODEL_NAMES = {
    "HOR": "HOR",
    "IHOR": "I-HOR",
    "IHORC": "I-HOR-C",
    "recommended": "recommended",
    "drift": "drift",
    "recent_drift": "recent drift",
    "common_drift": "common drift",
    "no_change": "no change",
}
YEAR_SETTINGS = (
    Setting(
        "year_weights",
        "year=number",
        None,
        "Weights of years in the fit, such as 2020=0.5; 1990-1995=0. Other years weigh 1.",
        minimum=0,
    ),
    Setting(
        "year_discount",
        "number",
        1.0,
        "Each year weighs this much of the next, so that below 1 recent years count more.",
        minimum=0.5,
        maximum=1,
    ),
)
_ROUNDING = 0.015
"""How far rounded percentages may plausibly sum from 100."""
_LARGE = 10
"""A table that lists sizes up to this one may really have no larger households."""


def read_history(table: Table) -> History:
    """The shares as series in time, where a missing or mistyped year matters."""
    history = read_shares(table)
    if history.observed.sum() < len(history.territories) * (history.years[-1] - history.years[0] + 1):
        warn_of_stray_years(table, history)
        _warn_of_gaps(history)
    return history


def read_shares(table: Table) -> History:
    """Each year is scaled to sum to 1, so counts, percent and fractions give the same shares."""
    _check_sizes(table)
    if table.labels("year")[0] != 1:  # A bare block has no header to mistype.
        warn_of_closed_class(last := table.labels("size")[-1], table.label_cell("size", last))
    values = table.cube("territory", "year", "size")
    totals = values.sum(axis=2)
    if not totals.min() > 0:
        _check_blanks(table, np.isnan(values))
        _warn_at(table, totals == 0, "Years with no households at all are left out", "")
        totals[totals == 0] = np.nan
    years = np.array(table.labels("year"), dtype=np.int64)
    history = History(table.labels("territory"), years, values / totals[..., None], totals)
    for index in np.flatnonzero(~history.observed.any(axis=1)):
        territory = history.territories[index]
        raise table.error(
            f"{_named(territory)} has no year with a value for every size.",
            "Fill it in, with 0 where there are no households, or remove its rows.",
            territory=territory,
        )
    _warn_of_sums(table, values, totals)
    check_block(table, history, values)
    return history


def warn_of_closed_class(last: Band, cell: str) -> None:
    """No table of all households ends in a small closed class: a spreadsheet turns a typed 3+ into 3."""
    if last.high is not None and last.high < _LARGE:
        warn(
            msg(
                "The largest size, {size}, is counted as '{first} or more'. Head it so to confirm that. If "
                "larger households are missing, add them.",
                size=str(last),
                first=last.low,
            ),
            cell,
        )


def year_weights(history: History, settings: Settings) -> Floats | None:
    """The weight of each of the history's years, or None if all are equal."""
    given = settings["year_weights"] or {}
    if not given and settings["year_discount"] == 1:
        return None
    if given and not set(given) & set(history.years.tolist()):
        raise InputError(
            f"year_weights names only years that the data lack: {listing(given)}.",
            f"Name years from {history.years[0]} to {history.years[-1]}.",
        )
    weights = np.array([given.get(year, 1.0) for year in history.years.tolist()])
    return weights * settings["year_discount"] ** (history.years[-1] - history.years)


def usable_years(history: History, weights: Floats | None) -> Bools:
    """By territory and year, whether the fit sees it."""
    return history.observed if weights is None else history.observed & (weights > 0)


def require_years(table: Table, history: History, model: str, weights: Floats | None) -> None:
    """Refuse territories with fewer years than the model has parameters for a size."""
    counts, needed = usable_years(history, weights).sum(axis=1), YEARS_NEEDED[model]
    faults = [
        table.error(
            f"{_named(history.territories[index])} has {counts[index]} usable "
            f"year{'' if counts[index] == 1 else 's'}; {MODEL_NAMES[model]} needs at least {needed}.",
            misspelt(history, int(index))
            + ("" if weights is None or weights.all() else "Years of weight 0 in year_weights do not count. ")
            + "Add years or remove the territory"
            + (", or use HH_FORECAST or HOR, which need 2." if counts[index] == 2 else "."),
            territory=history.territories[index],
        )
        for index in np.flatnonzero(counts < needed)[:100]
    ]
    if faults:
        raise InputError(faults[0].cause, faults[0].remedy, faults[0].cell, faults[1:])
    if exact := [history.territories[index] for index in np.flatnonzero(counts == needed)]:
        warn(
            f"With only {needed} years, {MODEL_NAMES[model]} passes through every point, noise included, "
            f"and its forecast is unreliable{'' if exact == [ALL] else ': ' + listing(exact)}."
        )


def _named(territory: str) -> str:
    return "The table" if territory == ALL else territory


def _check_sizes(table: Table) -> None:
    sizes: Sequence[Band] = table.labels("size")
    if len(sizes) < 2:
        raise table.error("Shares need at least two household sizes.", "Select the columns of all sizes.")
    if sizes[0].low < 1:
        raise table.error("A household cannot have 0 members.", "Remove or relabel that size.", size=sizes[0])
    for before, after in pairwise([Band(0, 0), *sizes]):
        if before.high is not None and after.low > before.high + 1:
            warn(
                f"Size {Band(before.high + 1, after.low - 1)} is missing, so shares are of the other sizes "
                "alone. Check that the range covers every size.",
                table.cell(size=after),
            )


def _check_blanks(table: Table, blank: Bools) -> None:
    partial = np.asarray(blank.any(axis=2) & ~blank.all(axis=2))
    if partial.any():
        territory, year = np.argwhere(partial)[0]
        size = table.labels("size")[blank[territory, year].argmax()]
        _warn_at(
            table,
            partial,
            "Years that lack a value for some size are left out",
            " If a blank means no households, type 0.",
            size,
        )


def _warn_at(table: Table, where: Bools, what: str, advice: str, size: Band | None = None) -> None:
    """One warning for all the territory-years marked, pointing at the first."""
    places = [(table.labels("territory")[t], table.labels("year")[y]) for t, y in np.argwhere(where)]
    if places:
        names = [str(year) if territory == ALL else f"{territory} {year}" for territory, year in places]
        mask = table.matching(territory=places[0][0], year=places[0][1])
        narrower = mask & table.matching(size=size)
        warn(f"{what}: {listing(names)}.{advice}", table.cell_of(narrower if narrower.any() else mask))


def _warn_of_sums(table: Table, values: Floats, totals: Floats) -> None:
    """Where a territory is plainly in percent or fractions, a year that does not add up hides a mistake."""
    if table.unit is None and not (totals <= 100 * (1 + _ROUNDING)).any():
        return
    observed = ~np.isnan(totals)
    may_be_shares = (np.nan_to_num(values) % 1 != 0).any(axis=(1, 2)) | (len(totals) == 1)
    for whole, unit in ((100, "percent"), (1, "fraction")):
        close = np.abs(totals / whole - 1) <= _ROUNDING
        in_unit = (may_be_shares & (2 * close.sum(axis=1) > observed.sum(axis=1))) | (table.unit == unit)
        if whole == 1:
            in_unit |= np.nanmax(totals, axis=1) < 1
        off = in_unit[:, None] & observed & ~close
        _warn_at(
            table, off, f"Shares that do not sum to {whole} were scaled to do so", " Check for a mistake."
        )


def _warn_of_gaps(history: History) -> None:
    spans = history.last_year - history.first_year + 1
    gaps = []
    for index in np.flatnonzero(history.observed.sum(axis=1) < spans):
        seen = history.years[history.observed[index]].tolist()
        missing = listing(Band(a + 1, b - 1) for a, b in pairwise(seen) if b > a + 1)
        gaps.append(
            missing if history.territories[index] == ALL else f"{history.territories[index]} ({missing})"
        )
    if gaps:
        warn(f"Some years are missing; time follows the calendar across the gaps: {listing(gaps)}.")
