"""The convergence hypothesis as users state it, checked."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xlhh import limits
from xlhh.arrays import ALL, Band, Floats, Ints
from xlhh.demography.territories import Names
from xlhh.errors import InputError
from xlhh.messages import listing, msg
from xlhh.notices import warn
from xlhh.settings import Settings
from xlhh.sizes.inputs.bounds import BOUND_ALIASES, OWN_COLUMNS, bound_rows, read_bounds, read_target
from xlhh.sizes.inputs.faults import explained
from xlhh.sizes.model.convergence import Hypothesis, check_target, length_weights
from xlhh.sizes.model.curves import History
from xlhh.tables import Records, fold

TERRITORY_ALIASES = {
    "weight": ("peso", "ponderacion"),
    "group": ("grupo",),
    "converge_to": ("target", "converge_a", "converger_a"),
    **BOUND_ALIASES,
}
UNGROUPED = "(no group)"


def hypothesis(
    history: History,
    convergence_year: int,
    epsilon: float,
    territories: Records | None,
    settings: Settings,
    sizes: Sequence[Band] = (),
    bounds: Records | None = None,
) -> Hypothesis:
    """The weights of formula [6] and one group, unless `territories` says otherwise.

    Bounds are read from both tables, and need the data's `sizes`.
    """
    last = int(history.last_year.max())
    if convergence_year <= last:
        raise InputError(
            msg(
                "convergence_year is {year}, which is not after the data's last year, {last}.",
                year=convergence_year,
                last=last,
            ),
            msg("Give {year} or a later year.", year=last + 1),
            setting="convergence_year",
        )
    limits.check_horizon(last, convergence_year, "convergence_year")
    weights, labels = length_weights(history), [ALL] * len(history.territories)
    rows: dict[str, int] = {}
    if territories is not None and len(territories):
        rows = _rows(history, territories)
        weights = _weights(history, territories, rows) if _used(territories, "weight") else weights
        labels = _groups(history, territories, rows) if _used(territories, "group") else labels
    names = tuple(dict.fromkeys(labels))
    code = {name: index for index, name in enumerate(names)}
    groups = np.array([code[label] for label in labels], dtype=np.int64)
    targets = _targets(history, territories, rows, groups, settings["converge_to"])
    stated = read_bounds(territories, history, sizes) + read_bounds(bounds, history, sizes)
    return Hypothesis(convergence_year, epsilon, weights, groups, names, targets, stated)


def _used(territories: Records, column: str) -> bool:
    return territories.has(column) and any(territories.text(column))


def _rows(history: History, territories: Records) -> dict[str, int]:
    """Each listed territory's row. Further rows may state bounds, and nothing else."""
    columns = [territories.text(column) for column in OWN_COLUMNS if territories.has(column)]
    bounded = set(bound_rows(territories))
    if not columns and not bounded:
        cause = msg("The list has no weight, group or converge_to column, and no bounds.")
        raise territories.error(0, "territory", cause, msg("Add one of them."))
    listed = [
        row for row in range(len(territories)) if row not in bounded or any(cells[row] for cells in columns)
    ]
    names, given = Names(history.territories), territories.text("territory") if listed else []
    rows: dict[str, int] = {}
    for row in listed:
        name = history.territories[names.index(given[row], territories.cell(row, "territory"))]
        if rows.setdefault(name, row) != row:
            raise territories.error(
                row,
                "territory",
                msg("{territory} is listed twice.", territory=name),
                msg("Keep one of its rows."),
            )
    return rows


def _targets(
    history: History, territories: Records | None, rows: dict[str, int], groups: Ints, default: str | None
) -> dict[int, int | Floats]:
    """By group, what its members' converge_to cells say, or else the setting."""
    names, sizes = Names(history.territories), history.shares.shape[2]
    targets: dict[int, int | Floats] = {}
    cells: dict[int, str] = {}
    if territories is not None and territories.has("converge_to"):
        texts = territories.text("converge_to")
        for name, row in rows.items():
            if texts[row]:
                group, cell = int(groups[names.index(name, "")]), territories.cell(row, "converge_to")
                target = read_target(texts[row], history.territories, sizes, cell)
                if not np.array_equal(targets.setdefault(group, target), target):
                    cause = msg(
                        "{territory} is given another converge_to than its group has in {cell}.",
                        territory=name,
                        cell=cells[group],
                    )
                    raise InputError(
                        cause, msg("Give one target a group, or give it a group of its own."), cell
                    )
                cells.setdefault(group, cell)
    if default:
        targets = (
            dict.fromkeys(range(groups.max() + 1), read_target(default, history.territories, sizes)) | targets
        )
    for group, target in targets.items():
        with explained(cells.get(group, "")):
            check_target(history, groups, targets, target)
    return targets


def _weights(history: History, territories: Records, rows: dict[str, int]) -> Floats:
    given = territories.numbers("weight", blank_ok=True)
    remedy = msg("Give every territory a weight above 0, or give none.")
    for row in (row for row in rows.values() if not given[row] > 0):
        raise territories.error(row, "weight", msg("The weight is blank, zero or negative."), remedy)
    if missing := [name for name in history.territories if name not in rows]:
        raise territories.error(
            0, "weight", msg("There is no weight for {territories}.", territories=listing(missing)), remedy
        )
    weights = given[[rows[name] for name in history.territories]]
    return weights / weights.sum()


def _groups(history: History, territories: Records, rows: dict[str, int]) -> list[str]:
    given, spelling = territories.text("group"), {"": UNGROUPED}
    labels = [given[rows[name]] if name in rows else "" for name in history.territories]
    if rest := [name for name, label in zip(history.territories, labels, strict=True) if not label]:
        warn(
            msg(
                "Territories without a group form one of their own: {territories}.", territories=listing(rest)
            )
        )
    return [spelling.setdefault(fold(label), label) for label in labels]
