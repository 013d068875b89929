"""The convergence hypothesis as users state it, checked and handed to the solver."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh import limits
from xlhh.arrays import Floats, Ints
from xlhh.errors import InputError, listing, suggestion
from xlhh.notices import warn
from xlhh.settings import Setting, Settings
from xlhh.sizes.convergence import ConvergentFit, fit_convergent, length_weights
from xlhh.sizes.history import year_weights
from xlhh.sizes.model import History
from xlhh.tables import ALL, Records, fold

EPSILON = Setting(
    "epsilon",
    "number",
    0.01,
    "The largest difference left between two territories' shares in the convergence year: "
    "0.01 is one percentage point, 0 is exact convergence.",
    minimum=0,
    maximum=0.99,
)
TERRITORY_ALIASES = {"weight": ("peso", "ponderacion"), "group": ("grupo",)}
UNGROUPED = "(no group)"


@dataclass(frozen=True, eq=False)
class Convergence:
    """A fit under the hypothesis, with the weights and groups that it used."""

    fit: ConvergentFit
    year: int
    epsilon: float
    weights: Floats
    groups: Ints
    group_names: tuple[str, ...]


def converge(
    history: History, convergence_year: int, epsilon: float, territories: Records | None, settings: Settings
) -> Convergence:
    """Fit I-HOR-C, with the weights of formula [6] and one group unless `territories` says otherwise."""
    last = int(history.last_year.max())
    if convergence_year <= last:
        raise InputError(
            f"convergence_year is {convergence_year}, which is not after the data's last year, {last}.",
            f"Give {last + 1} or a later year.",
        )
    limits.check_horizon(last, convergence_year, "convergence_year")
    weights, labels = length_weights(history), [ALL] * len(history.territories)
    if territories is not None and len(territories):
        rows = _rows(history, territories)
        weights = _weights(history, territories, rows) if _used(territories, "weight") else weights
        labels = _groups(history, territories, rows) if _used(territories, "group") else labels
    names = tuple(dict.fromkeys(labels))
    code = {name: index for index, name in enumerate(names)}
    groups = np.array([code[label] for label in labels], dtype=np.int64)
    if alone := [history.territories[index] for index in np.flatnonzero(np.bincount(groups)[groups] == 1)]:
        warn(f"With no other territory to converge to, the fit is plain I-HOR: {listing(alone)}.")
    fit = fit_convergent(history, convergence_year, epsilon, weights, groups, year_weights(history, settings))
    return Convergence(fit, convergence_year, epsilon, weights, groups, names)


def _used(territories: Records, column: str) -> bool:
    return territories.has(column) and any(territories.text(column))


def _rows(history: History, territories: Records) -> dict[str, int]:
    """Each listed territory's row."""
    territories.require("territory")
    if not (territories.has("weight") or territories.has("group")):
        raise territories.error(0, "territory", "The list has no weight or group column.", "Add one of them.")
    known = {fold(name): name for name in history.territories} | {name: name for name in history.territories}
    rows: dict[str, int] = {}
    for row, given in enumerate(territories.text("territory")):
        name = known.get(given) or known.get(fold(given))
        if name is None:
            cause = f"The data have no territory called '{given}'."
            raise territories.error(row, "territory", cause, suggestion(given, history.territories))
        if rows.setdefault(name, row) != row:
            raise territories.error(row, "territory", f"{name} is listed twice.", "Keep one of its rows.")
    return rows


def _weights(history: History, territories: Records, rows: dict[str, int]) -> Floats:
    given = territories.numbers("weight", blank_ok=True)
    remedy = "Give every territory a weight above 0, or give none."
    for row in np.flatnonzero(~(given > 0)):
        raise territories.error(int(row), "weight", "The weight is blank, zero or negative.", remedy)
    if missing := [name for name in history.territories if name not in rows]:
        raise territories.error(0, "weight", f"There is no weight for {listing(missing)}.", remedy)
    weights = given[[rows[name] for name in history.territories]]
    return weights / weights.sum()


def _groups(history: History, territories: Records, rows: dict[str, int]) -> list[str]:
    given, spelling = territories.text("group"), {"": UNGROUPED}
    labels = [given[rows[name]] if name in rows else "" for name in history.territories]
    if rest := [name for name, label in zip(history.territories, labels, strict=True) if not label]:
        warn(f"Territories without a group form one of their own: {listing(rest)}.")
    return [spelling.setdefault(fold(label), label) for label in labels]
