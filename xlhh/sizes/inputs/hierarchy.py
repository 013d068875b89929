"""Nested territories: which is a part of which, and whether their totals agree."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xlhh.arrays import Floats, Ints, quotient
from xlhh.errors import suggestion
from xlhh.messages import listing, msg
from xlhh.notices import warn
from xlhh.sizes.model.hierarchy import Hierarchy
from xlhh.tables import Records, Table, fold

HIERARCHY_ALIASES = {"parent": ("padre", "part_of", "belongs_to", "pertenece_a", "territorio_superior")}
_ROUNDING, _MISTAKE = 0.001, 0.05
"""By how much the parts' totals may miss the whole's without a warning, and without an error.

The second is wider than demography.totals.NEARLY: these totals are often forecasts that were made apart.
"""


def read_hierarchy(table: Records, territories: Sequence[str]) -> Hierarchy:
    """A territory column and a parent column, in any order of rows. The top has a blank parent, or no row."""
    table.require("territory", "parent")
    names = list(territories)
    place = {fold(name): index for index, name in enumerate(names)} | {
        name: n for n, name in enumerate(names)
    }

    def find(name: str) -> int:
        if name not in place and fold(name) not in place:
            place[fold(name)] = len(names)
            names.append(name)
        return place[name] if name in place else place[fold(name)]

    parents: dict[int, tuple[int, int]] = {}
    for row, (name, parent) in enumerate(zip(table.text("territory"), table.text("parent"), strict=True)):
        if not name:
            raise table.error(
                row, "territory", msg("The territory is blank."), msg("Name it, or remove the row.")
            )
        part, whole = find(name), find(parent) if parent else -1
        if parents.setdefault(part, (whole, row))[0] != whole:
            raise table.error(
                row,
                "parent",
                msg("{territory} has two parents.", territory=name),
                msg("Keep one of its rows."),
            )
    parts: dict[int, list[int]] = {}
    for part, (whole, _) in parents.items():
        if whole >= 0:
            parts.setdefault(whole, []).append(part)
    order = [whole for whole in parts if parents.get(whole, (-1,))[0] < 0]
    for whole in order:
        order += [part for part in parts[whole] if part in parts]
    if unreached := set(parts) - set(order):
        whole = min(unreached)
        for _ in parts:  # Climbing from below a circle ends on it.
            whole = parents[whole][0]
        raise table.error(
            parents[whole][1],
            "parent",
            msg("{territory} is a part of itself.", territory=names[whole]),
            msg("Correct its parent."),
        )
    _check_names(
        table,
        names,
        [name for n, name in enumerate(territories) if n not in parents and n not in parts],
        len(territories),
    )
    tops = [whole for whole in parts if whole not in parents]
    lone = [whole for whole in tops if whole >= len(territories) and len(parts[whole]) == 1]
    if lone and len(parts) > 1:
        warn(
            msg(
                "Check the spelling of {names}: the parent of one territory only, with no shares and no row "
                "of its own.",
                names=listing(names[whole] for whole in lone),
            ),
            table.cell(parents[parts[lone[0]][0]][1], "parent"),
        )
    return Hierarchy(tuple(names), {whole: parts[whole] for whole in order})


def _check_names(table: Records, names: list[str], outside: list[str], known: int) -> None:
    if len(outside) == known:
        remedy = suggestion(names[known], outside) if len(names) > known else msg("Add a row for each part.")
        raise table.error(
            0, "territory", msg("The hierarchy names none of the territories that have shares."), remedy
        )
    if outside:
        warn(
            msg(
                "Territories that the hierarchy does not name are left as they are: {names}.",
                names=listing(outside),
            )
        )


def check_parts(hierarchy: Hierarchy, total: Floats, years: Ints, totals: Table) -> None:
    """Refuse parts whose `total`, by territory and year, is far from their whole's. Warn if it is near."""
    names, scaled, incomplete = hierarchy.territories, [], []
    for whole, parts in hierarchy.parts.items():
        blank = np.isnan(total[parts])
        if (partial := blank.any(axis=0) & ~blank.all(axis=0)).any():
            year = int(partial.argmax())
            part = names[parts[int(blank[:, year].argmax())]]
            incomplete.append(
                msg("{whole} (no {part} in {year})", whole=names[whole], part=part, year=years[year])
            )
        summed = total[parts].sum(axis=0)
        off = np.nan_to_num(quotient(np.abs(summed - total[whole]), np.maximum(summed, total[whole])))
        if off[year := int(off.argmax())] > _MISTAKE:
            raise totals.error(
                msg(
                    "In {year} the parts of {whole} total {parts:,.10g}, but it has {own:,.10g}.",
                    year=years[year],
                    whole=names[whole],
                    parts=summed[year],
                    own=total[whole, year],
                ),
                msg(
                    "Check the units, and that the hierarchy lists all its parts. Without a total of its "
                    "own, it takes their sum."
                ),
                territory=names[whole],
                year=int(years[year]),
            )
        if off[year] > _ROUNDING:
            scaled.append(
                msg("{whole} (by {off:.1%} in {year})", whole=names[whole], off=off[year], year=years[year])
            )
    if incomplete:
        warn(
            msg(
                "Where a part lacks shares or a total, the parts are not added up: {wholes}.",
                wholes=listing(incomplete),
            )
        )
    if scaled:
        warn(
            msg("The parts' totals were scaled to sum to that of {wholes}.", wholes=listing(scaled)),
            totals.cell(),
        )
