"""Nested territories: the households of the parts add up to those of the whole, size by size."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlhh.arrays import Band, Floats, Ints
from xlhh.errors import suggestion
from xlhh.messages import listing
from xlhh.notices import warn
from xlhh.settings import Settings
from xlhh.sizes.inputs.totals import aligned_totals, counts_frame, unit_of_totals
from xlhh.sizes.model.recommended.changes import ratio
from xlhh.sizes.model.reconcile import add_up
from xlhh.tables import Records, Table, fold

HIERARCHY_ALIASES = {"parent": ("padre", "part_of", "belongs_to", "pertenece_a", "territorio_superior")}
_ROUNDING, _MISTAKE = 0.001, 0.05
"""By how much the parts' totals may miss the whole's without a warning, and without an error."""


@dataclass(frozen=True, eq=False)
class Hierarchy:
    """The territories that have shares, then the others that the hierarchy names."""

    territories: tuple[str, ...]
    parts: dict[int, list[int]]
    """By whole, highest first."""

    def largest_miss(self, counts: Floats) -> float:
        """The largest difference between a whole and the sum of its parts, relative to its households."""
        misses = (
            ratio(np.abs(counts[parts].sum(axis=0) - counts[whole]), counts[whole].sum(axis=1, keepdims=True))
            for whole, parts in self.parts.items()
        )
        return max((float(np.nan_to_num(miss).max()) for miss in misses), default=0.0)


@dataclass(frozen=True, eq=False)
class Nested:
    """Households by the hierarchy's territories, year and size; NaN where there are none."""

    hierarchy: Hierarchy
    counts: Floats
    frame: pd.DataFrame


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
            raise table.error(row, "territory", "The territory is blank.", "Name it, or remove the row.")
        part, whole = find(name), find(parent) if parent else -1
        if parents.setdefault(part, (whole, row))[0] != whole:
            raise table.error(row, "parent", f"{name} has two parents.", "Keep one of its rows.")
    parts: dict[int, list[int]] = {}
    for part, (whole, _) in parents.items():
        if whole >= 0:
            parts.setdefault(whole, []).append(part)
    order = [whole for whole in parts if parents.get(whole, (-1,))[0] < 0]
    for whole in order:
        order += [part for part in parts[whole] if part in parts]
    for whole in sorted(set(parts) - set(order))[:1]:
        for _ in parts:  # Climbing from below a circle ends on it.
            whole = parents[whole][0]
        raise table.error(
            parents[whole][1], "parent", f"{names[whole]} is a part of itself.", "Correct its parent."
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
            f"Check the spelling of {listing(names[whole] for whole in lone)}: the parent of one territory "
            "only, with no shares and no row of its own.",
            table.cell(parents[parts[lone[0]][0]][1], "parent"),
        )
    return Hierarchy(tuple(names), {whole: parts[whole] for whole in order})


def nested_counts(
    shares: Floats,
    territories: Sequence[str],
    years: Ints,
    sizes: Sequence[Band],
    totals: Table,
    table: Records,
    settings: Settings,
) -> Nested:
    """A whole without shares or a total of its own takes them from its parts. Then, from the top down, the
    parts are fitted to their whole, each keeping its total. Populations are fitted as persons by size."""
    hierarchy, unit = read_hierarchy(table, territories), unit_of_totals(totals, sizes, settings)
    names = hierarchy.territories
    optional = {*names[len(territories) :], *(names[whole] for whole in hierarchy.parts)}
    total = aligned_totals(totals, names, years, optional)
    mix = np.full((len(names), *shares.shape[1:]), np.nan)
    mix[: len(shares)] = shares * unit / (shares @ unit)[..., None]
    counts = mix * total[..., None]
    for whole, parts in reversed(hierarchy.parts.items()):
        summed = counts[parts].sum(axis=0)
        own = np.where(np.isnan(mix[whole]), ratio(summed, summed.sum(axis=1, keepdims=True)), mix[whole])
        counts[whole] = own * np.where(np.isnan(total[whole]), summed.sum(axis=1), total[whole])[:, None]
    _check_parts(hierarchy, counts.sum(axis=2), years, totals)
    for whole, parts in hierarchy.parts.items():
        known = np.flatnonzero(~np.isnan(counts[[whole, *parts]]).any(axis=(0, 2)))
        block = np.ix_(np.array(parts), known)
        counts[block] = add_up(counts[block].swapaxes(0, 1), counts[whole, known]).swapaxes(0, 1)
    return Nested(hierarchy, counts / unit, counts_frame(counts / unit, names, years, sizes, totals))


def _check_names(table: Records, names: list[str], outside: list[str], known: int) -> None:
    if len(outside) == known:
        remedy = suggestion(names[known], outside) if len(names) > known else "Add a row for each part."
        raise table.error(
            0, "territory", "The hierarchy names none of the territories that have shares.", remedy
        )
    if outside:
        warn(f"Territories that the hierarchy does not name are left as they are: {listing(outside)}.")


def _check_parts(hierarchy: Hierarchy, total: Floats, years: Ints, totals: Table) -> None:
    names, scaled, incomplete = hierarchy.territories, [], []
    for whole, parts in hierarchy.parts.items():
        blank = np.isnan(total[parts])
        if (partial := blank.any(axis=0) & ~blank.all(axis=0)).any():
            year = int(partial.argmax())
            incomplete.append(
                f"{names[whole]} (no {names[parts[int(blank[:, year].argmax())]]} in {years[year]})"
            )
        summed = total[parts].sum(axis=0)
        off = np.nan_to_num(ratio(np.abs(summed - total[whole]), np.maximum(summed, total[whole])))
        if off[year := int(off.argmax())] > _MISTAKE:
            raise totals.error(
                f"In {years[year]} the parts of {names[whole]} total {summed[year]:,.10g}, but it has "
                f"{total[whole, year]:,.10g}.",
                "Check the units, and that the hierarchy lists all its parts. Without a total of its own, it "
                "takes their sum.",
                territory=names[whole],
                year=int(years[year]),
            )
        if off[year] > _ROUNDING:
            scaled.append(f"{names[whole]} (by {off[year]:.1%} in {years[year]})")
    if incomplete:
        warn(f"Where a part lacks shares or a total, the parts are not added up: {listing(incomplete)}.")
    if scaled:
        warn(f"The parts' totals were scaled to sum to that of {listing(scaled)}.", totals.cell())
