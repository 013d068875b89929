"""Guards against publishing a template's example, or a mix of it and one's own data, unawares."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from xlhh.messages import listing
from xlhh.notices import warn
from xlhh.settings import is_blank
from xlhh.sheets.frames import frame_rows
from xlhh.sheets.kind import InputSheet, Kind
from xlhh.tables import Grid


def without_leftovers(kind: Kind, grids: Mapping[str, Grid]) -> dict[str, Grid]:
    """The sheets, less the examples that describe other territories than the user's data."""
    specs = {sheet.name: sheet for sheet in kind.inputs}
    examples = [s for s in kind.inputs if s.name in grids and _is_example(s, grids[s.name])]
    mains = {sheet.goes_with for sheet in examples if sheet.goes_with and sheet.goes_with in grids}
    replaced = {name for name in mains if not _has_example_territory(specs[name], grids[name])}
    if left := [sheet.name for sheet in examples if sheet.goes_with in replaced]:
        warn(
            f"Left out, as the template's example there does not go with your data: {listing(left, 12)}. "
            "Put your own figures on such a sheet, or clear its rows."
        )
    if used := [sheet for sheet in examples if sheet.source and sheet.name not in left]:
        names = listing((sheet.name for sheet in used), 12)
        warn(f"The template's example is still in use in {names}. {_sources(used)}")
    return {name: grid for name, grid in grids.items() if name not in left}


def _sources(sheets: Sequence[InputSheet]) -> str:
    """Each source once; if there are several, after the sheets that it speaks of."""
    sources = list(dict.fromkeys(sheet.source for sheet in sheets))
    if len(sources) == 1:
        return sources[0]
    return " ".join(
        f"[{listing((s.name for s in sheets if s.source == text), 3)}] {text}" for text in sources
    )


def _has_example_territory(sheet: InputSheet, grid: Grid) -> bool:
    return any((grid.cells == name).any() for name in set(sheet.example()["territory"]))


def _is_example(sheet: InputSheet, grid: Grid) -> bool:
    cells, example = grid.trimmed().cells, sheet.example()
    if cells.shape != (len(example) + 1, example.shape[1]):
        return False
    expected = (value for row in frame_rows(example)[1:] for value in row)
    return all(map(_same, cells[1:].flat, expected))


def _same(cell: object, value: object) -> bool:
    if isinstance(cell, int | float) and isinstance(value, int | float):
        return math.isclose(cell, value, rel_tol=1e-9, abs_tol=1e-12)
    return cell == value or (is_blank(cell) and is_blank(value))
