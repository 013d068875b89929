"""The convergence hypothesis as users state it, checked and handed to the solver."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from xlhh import limits
from xlhh.arrays import ALL, Band, Bools, Floats, Ints
from xlhh.errors import InputError
from xlhh.messages import listing, msg
from xlhh.notices import warn
from xlhh.settings import Setting, Settings
from xlhh.sizes.inputs.bounds import BOUND_ALIASES, OWN_COLUMNS, Names, bound_rows, read_bounds, read_target
from xlhh.sizes.inputs.households import year_weights
from xlhh.sizes.model.bounds import Bound
from xlhh.sizes.model.convergence import ConvergentFit, check_target, fit_convergent, length_weights
from xlhh.sizes.model.curves import History
from xlhh.tables import Records, fold

EPSILON = Setting(
    "epsilon",
    "number",
    0.01,
    "The largest difference left between two territories' shares in the convergence year: "
    "0.01 is one percentage point, 0 is exact convergence.",
    minimum=0,
    maximum=0.99,
)
CONVERGE_TO = Setting(
    "converge_to",
    "text",
    None,
    "A territory that keeps its own curve while the others converge to it, or a share for each size, "
    "such as 35; 32; 16; 12; 5. If blank, the fit chooses the common limit.",
)
OPTIMUM = Setting(
    "optimum",
    "choice",
    "plausible",
    msg(
        "Which of I-HOR-C's optima to take. plausible: the least error with a believable common limit. best: "
        "the least error, however odd the limit. nearest: the one reached from the latest shares."
    ),
    ("plausible", "best", "nearest"),
)
CONVERGENCE_SETTINGS = (CONVERGE_TO, OPTIMUM)
TERRITORY_ALIASES = {
    "weight": ("peso", "ponderacion"),
    "group": ("grupo",),
    "converge_to": ("target", "converge_a", "converger_a"),
    **BOUND_ALIASES,
}
UNGROUPED = "(no group)"


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """What the user stated, checked. Weights and groups are by territory."""

    year: int
    epsilon: float
    weights: Floats
    groups: Ints
    group_names: tuple[str, ...]
    targets: Mapping[int, int | Floats]
    """By group, if it has one: the position of the territory, or the shares, that it converges to."""
    bounds: Sequence[Bound]


@dataclass(frozen=True, eq=False)
class Convergence(Hypothesis):
    """A hypothesis, and I-HOR-C fitted under it."""

    fit: ConvergentFit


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
            f"convergence_year is {convergence_year}, which is not after the data's last year, {last}.",
            f"Give {last + 1} or a later year.",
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
    targets = _targets(history, territories, rows, groups, settings.get(CONVERGE_TO.name))
    stated = read_bounds(territories, history, sizes) + read_bounds(bounds, history, sizes)
    return Hypothesis(convergence_year, epsilon, weights, groups, names, targets, stated)


def converge(
    history: History,
    convergence_year: int,
    epsilon: float,
    territories: Records | None,
    settings: Settings,
    sizes: Sequence[Band] = (),
    bounds: Records | None = None,
) -> Convergence:
    """Fit I-HOR-C under the hypothesis."""
    stated = hypothesis(history, convergence_year, epsilon, territories, settings, sizes, bounds)
    _warn_of_loners(history, stated)
    fit = fit_convergent(
        history,
        convergence_year,
        epsilon,
        stated.weights,
        stated.groups,
        year_weights(history, settings),
        stated.targets,
        stated.bounds,
        settings["optimum"],
        sizes,
    )
    _warn_of_limits(history, stated, fit, sizes)
    return Convergence(**vars(stated), fit=fit)


def _warn_of_limits(history: History, stated: Hypothesis, fit: ConvergentFit, sizes: Sequence[Band]) -> None:
    def names(groups: Bools) -> str:
        return listing(history.territories[n] for n in np.flatnonzero(groups[stated.groups]))

    if fit.held.any():
        warn(
            msg(
                "The trends of {territories} lead to no believable common limit in {year}, so it was held "
                "nearer to their latest shares. To choose it yourself, set converge_to.",
                territories=names(fit.held),
                year=stated.year,
            )
        )
    if fit.excess.any():
        group = int(fit.excess.argmax())
        size = int(np.abs(fit.limit - fit.latest)[group].argmax())
        warn(
            msg(
                "The common limit of {territories} is not plausible: size {size} has {share:.0%} of it, "
                "against {latest:.0%} in the latest data. Do not publish these curves' later years. Leave "
                "optimum at plausible, set converge_to, or converge sooner.",
                territories=names(fit.excess > 0),
                size=str(sizes[size]) if sizes else size + 1,
                share=fit.limit[group, size],
                latest=fit.latest[group, size],
            )
        )


def _warn_of_loners(history: History, stated: Hypothesis) -> None:
    groups, leaders = stated.groups, {target for target in stated.targets.values() if isinstance(target, int)}
    constrained = leaders | {bound.territory for bound in stated.bounds}
    alone = np.flatnonzero((np.bincount(groups)[groups] == 1) & ~np.isin(groups, list(stated.targets)))
    if names := [history.territories[index] for index in alone if index not in constrained]:
        warn(f"With no other territory to converge to, the fit is plain I-HOR: {listing(names)}.")


def _used(territories: Records, column: str) -> bool:
    return territories.has(column) and any(territories.text(column))


def _rows(history: History, territories: Records) -> dict[str, int]:
    """Each listed territory's row. Further rows may state bounds, and nothing else."""
    columns = [territories.text(column) for column in OWN_COLUMNS if territories.has(column)]
    bounded = set(bound_rows(territories))
    if not columns and not bounded:
        cause = "The list has no weight, group or converge_to column, and no bounds."
        raise territories.error(0, "territory", cause, "Add one of them.")
    listed = [
        row for row in range(len(territories)) if row not in bounded or any(cells[row] for cells in columns)
    ]
    names, given = Names(history), territories.text("territory") if listed else []
    rows: dict[str, int] = {}
    for row in listed:
        name = history.territories[names.index(given[row], territories.cell(row, "territory"))]
        if rows.setdefault(name, row) != row:
            raise territories.error(row, "territory", f"{name} is listed twice.", "Keep one of its rows.")
    return rows


def _targets(
    history: History, territories: Records | None, rows: dict[str, int], groups: Ints, default: str | None
) -> dict[int, int | Floats]:
    """By group, what its members' converge_to cells say, or else the setting."""
    names, sizes = Names(history), history.shares.shape[2]
    targets: dict[int, int | Floats] = {}
    cells: dict[int, str] = {}
    if territories is not None and territories.has("converge_to"):
        texts = territories.text("converge_to")
        for name, row in rows.items():
            if texts[row]:
                group, cell = int(groups[names.index(name, "")]), territories.cell(row, "converge_to")
                target = read_target(texts[row], names, sizes, cell)
                if not np.array_equal(targets.setdefault(group, target), target):
                    cause = f"{name} is given another converge_to than its group has in {cells[group]}."
                    raise InputError(cause, "Give one target a group, or give it a group of its own.", cell)
                cells.setdefault(group, cell)
    if default:
        targets = dict.fromkeys(range(groups.max() + 1), read_target(default, names, sizes)) | targets
    for group, target in targets.items():
        check_target(history, groups, targets, target, cells.get(group, ""))
    return targets


def _weights(history: History, territories: Records, rows: dict[str, int]) -> Floats:
    given = territories.numbers("weight", blank_ok=True)
    remedy = "Give every territory a weight above 0, or give none."
    for row in (row for row in rows.values() if not given[row] > 0):
        raise territories.error(row, "weight", "The weight is blank, zero or negative.", remedy)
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
