"""Leaves out what is left of an example beside the user's data, and reports what stays in use."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Bools
from xlhh.errors import InputError
from xlhh.messages import as_seen, listing, msg, plural, sentences
from xlhh.notices import note, warn
from xlhh.sheets.examples.fingerprints import versions
from xlhh.sheets.examples.matching import ENOUGH, Match, leftover_columns, leftover_rows, match
from xlhh.sheets.kind import InputSheet, Kind
from xlhh.tables import Grid, Origin

_FAR = 5_000_000
_NAMED = 3


@dataclass(frozen=True)
class Guarded:
    """The sheets to run on."""

    grids: dict[str, Grid]
    examples: frozenset[str]
    """The sheets that are still the example, perhaps renamed, shortened or retouched."""
    illustrative: bool
    """Whether made-up figures are among them."""


def guard(kind: Kind, given: Mapping[str, Grid], english: Mapping[str, str] | None = None) -> Guarded:
    """Go through every sheet that has, or once had, an example. `english` is as for `encode`."""
    specs = {sheet.name: sheet for sheet in kind.inputs}
    grids, matches = dict(given), {}
    for name, grid in given.items():
        if _in_reach(grid) and (examples := versions(kind, specs[name])):
            grids[name], matches[name] = _without_leftovers(
                specs[name], grid, match(_from_a1(grid), examples, english), english
            )
    for name in [name for name in matches if specs[name].gives_way_to in grids]:
        if _is_example(specs[name], matches[name]):
            del grids[name], matches[name]
    for name in _unrelated(specs, matches):
        del grids[name], matches[name]
    whole = {name: found for name, found in matches.items() if _is_example(specs[name], found)}
    if sources := {name: found.example.source for name, found in whole.items() if found.example.source}:
        warn(sentences(_in_use(sources, [name for name in grids if name not in whole]), *_credits(sources)))
    mixed = [name for name in matches if name not in whole and _report_made_up(grids[name], matches[name])]
    for name in matches:
        if name not in whole and name not in mixed:
            _report_strays(Origin(grids[name].origin.sheet), matches[name])
            _report_shared(grids[name], matches[name], cleaned=grids[name] is not given[name])
    made_up = any(_made_up(matches[name]).any() for name in [*whole, *mixed])
    return Guarded(grids, frozenset(whole), made_up)


def _in_reach(grid: Grid) -> bool:
    """False for a selection so far from A1 that no paste over an example can have made it."""
    (height, width), size = grid.cells.shape, grid.cells.size
    return size > 0 and (grid.origin.row + height) * (grid.origin.column + width) < 2 * size + _FAR


def _from_a1(grid: Grid) -> np.ndarray:
    (height, width), top, left = grid.cells.shape, grid.origin.row, grid.origin.column
    if not top and not left:
        return grid.cells
    cells = np.full((top + height, left + width), None, dtype=object)
    cells[top:, left:] = grid.cells
    return cells


def _without_leftovers(
    sheet: InputSheet, grid: Grid, found: Match, english: Mapping[str, str] | None
) -> tuple[Grid, Match]:
    """Leftovers are blanked, so that every other cell keeps its address."""
    columns = leftover_columns(found, sheet.reusable)
    rows = leftover_rows(found, sheet.reusable)
    if columns.stop:
        rows = rows | found.tail
    elif not rows.any():
        return grid, found
    cells, origin = _from_a1(grid).copy(), Origin(grid.origin.sheet)
    cells[rows], cells[:, columns] = None, None
    if rows.any():
        left_out = plural(
            "{n:,} row left over from the template's example was not used. Delete it.",
            "{n:,} rows left over from the template's example were not used. Delete them.",
            int(rows.sum()),
        )
        warn(left_out, _address(origin, rows, found))
    if columns.stop:
        warn(
            msg("These columns are left over from the template's example and were not used. Delete them."),
            origin.address(0, columns.start, (len(found.example.codes) - 1, columns.stop - 1)),
        )
    return Grid(cells, origin), match(cells, [found.example], english)


def _unrelated(specs: Mapping[str, InputSheet], matches: Mapping[str, Match]) -> list[str]:
    """The examples that describe other territories than the sheet that they go with."""
    left = []
    for name, found in matches.items():
        main = matches.get(specs[name].goes_with or "")
        if main is None or main.named.any() or not _is_example(specs[name], found):
            continue
        if main.carrying(found.territories).any():
            continue
        untouched = np.count_nonzero(found.copied) == found.filled.sum() == len(found.example.codes) - 1
        if not (found.named.any() or (untouched and not specs[name].required)):
            continue
        if specs[name].required:
            raise InputError(
                msg(
                    "The sheet {table} is yours, but {sheet} is still the made-up example's.",
                    table=specs[name].goes_with,
                    sheet=name,
                ),
                msg("Put in your own figures, or those of a larger territory under that territory's name."),
                f"{as_seen(name)}!A2",
            )
        left.append(name)
    if left:
        warn(
            msg(
                "Left out, as the template's example there does not go with your data: {sheets}. "
                "Put your own figures on such a sheet, or clear its rows.",
                sheets=listing(left, 12),
            )
        )
    return left


def _made_up(found: Match) -> Bools:
    return (found.origin > 0) & ~found.example.published[found.origin]


def _is_example(sheet: InputSheet, found: Match) -> bool:
    """Published data alone are anybody's."""
    nearly_all = found.own.sum() < 0.05 * found.filled.sum()
    return bool(nearly_all and (sheet.reusable or _made_up(found).any()))


def _report_made_up(grid: Grid, found: Match) -> bool:
    """Warn of made-up rows that stay among the user's. False if there are none but by chance."""
    rows = _made_up(found)
    said = rows & found.nonzero
    if found.evidence(rows) < ENOUGH and said.sum() < ENOUGH and not (said & found.named).any():
        return False
    text = plural(
        "{n:,} row among yours holds the example's made-up figures, and was used. Replace it.",
        "{n:,} rows among yours hold the example's made-up figures, and were used. Replace them.",
        int(rows.sum()),
    )
    warn(text, _address(Origin(grid.origin.sheet), rows, found))
    return True


def _report_shared(grid: Grid, found: Match, cleaned: bool) -> None:
    """Rows that the user's table may have by right: a warning if they stand as the template had them."""
    rows = (found.origin > 0) & (found.nonzero | ~_made_up(found))
    # A published territory alone, or carried on to later years, is simply the user's data.
    if not rows.any() or not (cleaned or (found.own & ~found.named).any()):
        return
    text = plural(
        "{n:,} row is the same as in the template's example, and was used. Delete it unless you mean it.",
        "{n:,} rows are the same as in the template's example, and were used. "
        "Delete them unless you mean them.",
        int(rows.sum()),
    )
    in_place = found.same[rows].all() and found.example.published.any()
    say = warn if cleaned or in_place or (found.tail & rows).any() else note
    say(text, _address(Origin(grid.origin.sheet), rows, found))


def _report_strays(origin: Origin, found: Match) -> None:
    """Single figures that were not typed over, in rows that otherwise were."""
    width, rows = found.figures.size, found.own.copy()
    published = found.example.published[: rows.size]
    rows[: published.size] &= ~published
    strays = found.same & found.telling[:, :width] & found.figures & rows[:, None]
    # Real rates of three digits agree with the example's now and then.
    if (strays.sum(axis=0) >= max(ENOUGH, 0.3 * min(rows.sum(), len(found.example.codes)))).any():
        down, across = strays.nonzero()
        warn(
            msg("Some of these figures are still the template's example, and were used. Replace them."),
            origin.address(int(down.min()), int(across.min()), (int(down.max()), int(across.max()))),
        )


def _address(origin: Origin, rows: Bools, found: Match) -> str:
    at = np.flatnonzero(rows)
    return origin.address(int(at[0]), 0, (int(at[-1]), found.figures.size - 1))


def _in_use(examples: Collection[str], own: Collection[str]) -> str:
    """Names the sheets that are the example or, if those are most of them, the others."""
    if len(examples) > _NAMED and not own:
        return msg("The template's example is still in use in every sheet.")
    if len(examples) > _NAMED >= len(own):
        return msg("The template's example is still in use in every sheet but {sheets}.", sheets=listing(own))
    return msg("The template's example is still in use in {sheets}.", sheets=listing(examples, 12))


def _credits(sources: Mapping[str, str]) -> list[str]:
    """Each source once; if there are several, after the sheets that it speaks of."""
    texts = list(dict.fromkeys(sources.values()))
    if len(texts) == 1:
        return texts
    return [
        msg("[{sheets}] {source}", sheets=listing((n for n in sources if sources[n] == text), 3), source=text)
        for text in texts
    ]
