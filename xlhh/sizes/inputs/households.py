"""A table of households by size becomes a checked history of shares."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from xlhh.arrays import ALL, Band, Bools, Floats
from xlhh.errors import InputError
from xlhh.messages import listing, msg, plural, sentences
from xlhh.notices import note, warn
from xlhh.settings import Settings
from xlhh.sizes.inputs.typos import check_block, misspelt, warn_of_stray_years
from xlhh.sizes.model.curves import History
from xlhh.sizes.model.hor import TERMS
from xlhh.sizes.model.plausibility import members_of
from xlhh.sizes.options import MODEL_NAMES
from xlhh.tables import Schema, Table
from xlhh.tables.tidy.groups import series

HOUSEHOLDS = Schema(
    ("year", "size"),
    measures=("households", "share"),
    quantities=("households", "heads", "share", "persons", "share_of_persons"),
)
_FEW_YEARS = 3
_ROUNDING = 0.015
"""How far rounded percentages may plausibly sum from 100."""
_LARGE = 10
"""A table that lists sizes up to this one may really have no larger households."""


def read_history(table: Table) -> History:
    """The shares as series in time, where a missing or mistyped year matters."""
    history = read_shares(table)
    if history.observed.sum() < len(history.territories) * (history.years[-1] - history.years[0] + 1):
        warn_of_stray_years(table, history)
        _note_gaps(history)
    return history


def read_shares(table: Table) -> History:
    """Each year is scaled to sum to 1, so counts, percent and fractions give the same shares."""
    _check_sizes(table)
    if table.labels("year")[0] != 1:  # A bare block has no header to mistype.
        warn_of_closed_class(last := table.labels("size")[-1], table.label_cell("size", last))
    if table.quantity in ("persons", "share_of_persons"):
        table = _from_persons(table)
    values = table.cube("territory", "year", "size")
    totals = values.sum(axis=2)
    if not totals.min() > 0:
        _check_blanks(table, np.isnan(values))
        if empty := _places(table, totals == 0):
            warn(msg("Years with no households at all are left out: {years}.", years=empty[0]), empty[1])
        totals[totals == 0] = np.nan
    years = np.array(table.labels("year"), dtype=np.int64)
    history = History(table.labels("territory"), years, values / totals[..., None], totals)
    for index in np.flatnonzero(~history.observed.any(axis=1)):
        territory = history.territories[index]
        raise table.error(
            msg("The table has no year with a value for every size.")
            if territory == ALL
            else msg("{territory} has no year with a value for every size.", territory=territory),
            msg("Fill it in, with 0 where there are no households, or remove its rows."),
            territory=territory,
        )
    _warn_of_sums(table, values, totals)
    check_block(table, history, values)
    return history


def _from_persons(table: Table) -> Table:
    """Households from the persons who live in them: those in households of three are three times as many."""
    sizes = table.labels("size")
    members = members_of(sizes)
    warn(
        msg(
            "The table {table} counts persons, so it is divided by each size to give households. Size {size} "
            "counts as {persons:g}.",
            table=table.name,
            size=str(sizes[-1]),
            persons=members[-1],
        )
    )
    values = table.values / members[table.codes["size"]]
    if table.quantity == "share_of_persons":
        group = series(table, "size")
        own, given = (np.bincount(group, np.nan_to_num(some))[group] for some in (values, table.values))
        values = values * given / np.where(own > 0, own, 1)
    return replace(table, values=values, quantity="households")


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
            msg("year_weights names only years that the data lack: {years}.", years=listing(given)),
            msg("Name years from {first} to {last}.", first=history.years[0], last=history.years[-1]),
            setting="year_weights",
        )
    weights = np.array([given.get(year, 1.0) for year in history.years.tolist()])
    return weights * settings["year_discount"] ** (history.years[-1] - history.years)


def require_years(table: Table, history: History, model: str, weights: Floats | None) -> None:
    """Refuse territories with fewer years than the model has parameters for a size."""
    counts, needed = history.usable(weights).sum(axis=1), TERMS[model]
    faults = [
        _too_few_years(table, history, int(row), int(counts[row]), model, weights)
        for row in np.flatnonzero(counts < needed)[:100]
    ]
    if faults:
        raise InputError(faults[0].cause, faults[0].remedy, faults[0].cell, faults[1:])
    if exact := history.names(counts == needed):
        said = msg(
            "With only {needed} years, {model} passes through every point, noise included, and its "
            "forecast is unreliable.",
            needed=needed,
            model=MODEL_NAMES[model],
        )
        warn(
            said if exact == (ALL,) else sentences(said, msg("That is so for {names}.", names=listing(exact)))
        )


def _too_few_years(
    table: Table, history: History, row: int, count: int, model: str, weights: Floats | None
) -> InputError:
    territory, needs = history.territories[row], {"model": MODEL_NAMES[model], "needed": TERMS[model]}
    if territory == ALL:
        cause = plural(
            "The table has {n} usable year; {model} needs at least {needed}.",
            "The table has {n} usable years; {model} needs at least {needed}.",
            count,
            **needs,
        )
    else:
        cause = plural(
            "{territory} has {n} usable year; {model} needs at least {needed}.",
            "{territory} has {n} usable years; {model} needs at least {needed}.",
            count,
            territory=territory,
            **needs,
        )
    remedy = sentences(
        misspelt(history, row),
        None if weights is None or weights.all() else msg("Years of weight 0 in year_weights do not count."),
        msg("Add years or remove the territory, or use HH_FORECAST or HOR, which need 2.")
        if count == 2
        else msg("Add years or remove the territory."),
    )
    return table.error(cause, remedy, territory=territory)


def require_a_trend(history: History, pooled: bool) -> None:
    """The recommended forecast needs two years of each territory or, if they are pooled, of any one."""
    counts = history.observed.sum(axis=1)
    deciding, single = counts.max() if pooled else counts.min(), listing(history.names(counts < 2))
    if deciding < 2:
        cause = msg("{territories}: there is only one year; a forecast needs at least 2.", territories=single)
        if history.territories == (ALL,):
            cause = msg("The table has only one year; a forecast needs at least 2.")
        raise InputError(cause, msg("Add another year."))
    if single:
        warn(
            msg(
                "With only one year, these follow the other territories' trend and get wide intervals; "
                "check the spelling of their names: {territories}.",
                territories=single,
            )
        )
    if deciding <= _FEW_YEARS:
        warn(
            msg(
                "With no more than {count} years, a trend can hardly be told from noise. The recommended "
                "forecast is cautious, and its intervals rest on very few errors.",
                count=_FEW_YEARS,
            )
        )


def _check_sizes(table: Table) -> None:
    sizes: Sequence[Band] = table.labels("size")
    if len(sizes) < 2:
        raise table.error(
            msg("Shares need at least two household sizes."), msg("Select the columns of all sizes.")
        )
    if sizes[0].low < 1:
        raise table.error(
            msg("A household cannot have 0 members."), msg("Remove or relabel that size."), size=sizes[0]
        )
    for before, after in pairwise([Band(0, 0), *sizes]):
        if before.high is not None and after.low > before.high + 1:
            warn(
                msg(
                    "Size {size} is missing, so shares are of the other sizes alone. Check that the range "
                    "covers every size.",
                    size=str(Band(before.high + 1, after.low - 1)),
                ),
                table.cell(size=after),
            )


def _check_blanks(table: Table, blank: Bools) -> None:
    partial = np.asarray(blank.any(axis=2) & ~blank.all(axis=2))
    if partial.any():
        territory, year = np.argwhere(partial)[0]
        size = table.labels("size")[blank[territory, year].argmax()]
        if found := _places(table, partial, size):
            warn(
                msg(
                    "Years that lack a value for some size are left out: {years}. If a blank means no "
                    "households, type 0.",
                    years=found[0],
                ),
                found[1],
            )


def _places(table: Table, where: Bools, size: Band | None = None) -> tuple[str, str] | None:
    """The territory-years marked, as a list, and the cell of the first."""
    places = [(table.labels("territory")[t], table.labels("year")[y]) for t, y in np.argwhere(where)]
    if not places:
        return None
    names = [str(year) if territory == ALL else f"{territory} {year}" for territory, year in places]
    mask = table.matching(territory=places[0][0], year=places[0][1])
    narrower = mask & table.matching(size=size)
    return listing(names), table.cell_of(narrower if narrower.any() else mask)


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
        if off := _places(table, in_unit[:, None] & observed & ~close):
            warn(
                msg(
                    "Shares that do not sum to {whole} were scaled to do so: {years}. Check for a mistake.",
                    whole=whole,
                    years=off[0],
                ),
                off[1],
            )


def _note_gaps(history: History) -> None:
    spans = history.last_year - history.first_year + 1
    gaps = []
    for index in np.flatnonzero(history.observed.sum(axis=1) < spans):
        seen = history.years[history.observed[index]].tolist()
        missing = listing(Band(a + 1, b - 1) for a, b in pairwise(seen) if b > a + 1)
        gaps.append(
            missing
            if history.territories[index] == ALL
            else msg("{item} ({detail})", item=history.territories[index], detail=missing)
        )
    if gaps:
        note(
            msg(
                "Some years are missing; time follows the calendar across the gaps: {years}.",
                years=listing(gaps),
            )
        )
