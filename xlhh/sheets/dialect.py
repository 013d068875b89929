"""A template's sheets in another language: written in it, and read back as the code's own words.

Lower-case labels, such as `female`, are identifiers and go both ways. The example's proper names, such as
`Spain`, are translated once, when the template is written; from then on they are the user's text.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from xlhh.locale import ENGLISH, catalogue, languages, loose
from xlhh.messages import term
from xlhh.settings import Settings, items
from xlhh.sheets.frames import frame_rows
from xlhh.sheets.kind import FORMULAS, SETTINGS, START, Kind
from xlhh.sheets.wording import PLACES
from xlhh.tables import READ_SETTINGS, Grid
from xlhh.tables.words import dimension_named

_OPEN = frozenset({"position", "type", "split", "first", "second", "group", "population"})
"""Columns in which users may have labels of their own, which only look like translations of ours."""
_NAMED = PLACES | {"scenario"}
_HEADER_ROWS = 20


def shown_rows(example: pd.DataFrame) -> list[list[object]]:
    """An example's header and rows in the language in use."""
    rows = frame_rows(example)
    words = {cell: term(cell) for cell in {cell for row in rows for cell in row if isinstance(cell, str)}}
    return [[words.get(cell, cell) for cell in row] for row in rows]


def own_names(grids: Iterable[Grid]) -> set[str]:
    """The territories and scenarios that these sheets name."""
    names: set[str] = set()
    for grid in grids:
        for column in grid.cells.T:
            headers = [cell for cell in column[:_HEADER_ROWS] if isinstance(cell, str)][:1]
            if any(one in _NAMED or dimension_named(one) in _NAMED for one in headers):
                names |= {cell.strip() for cell in set(column) if isinstance(cell, str)} - {*headers}
    return names


class Dialect:
    """The words of one kind of template, for a workbook that was made in `language`."""

    def __init__(self, kind: Kind, language: str = ENGLISH) -> None:
        self._kind, self.language = kind, language

    @cached_property
    def columns(self) -> dict[str, set[str]]:
        """Each column of the kind's sheets, with the texts that its examples and drop-downs hold."""
        found: dict[str, set[str]] = {}
        for sheet in self._kind.inputs:
            for name, values in sheet.example().items():
                texts = [] if values.dtype.kind in "iuf" else values.unique()
                known = found.setdefault(str(name), set())
                known |= {t for t in texts if isinstance(t, str) and t[:1].isalpha()}
                known |= set(sheet.choices.get(str(name), ()))
        return {name: texts for name, texts in found.items() if name[:1].isalpha()}

    @cached_property
    def identifiers(self) -> list[str]:
        """The names of the kind's labels, columns, sheets, settings and choices."""
        labels = sorted(text for texts in self.columns.values() for text in texts if text.islower())
        settings = (*self._kind.settings, *READ_SETTINGS)
        sheets = [START, SETTINGS, FORMULAS, *(sheet.name for sheet in self._kind.inputs)]
        choices = [choice for setting in settings for choice in setting.choices]
        return [*labels, *self.columns, *sheets, *(s.name for s in settings), *choices, "yes", "no"]

    @cached_property
    def example_names(self) -> dict[str, str]:
        """The example's territories and scenarios in the workbook's language, each with its English."""
        names = catalogue(self.language).names
        proper = (t for texts in self.columns.values() for t in texts if not t.islower()) if names else ()
        return {names[text]: text for text in proper if text in names}

    def seen(self) -> dict[str, str]:
        """What a new template of the workbook's language shows for each identifier."""
        names = catalogue(self.language).names
        return {name: names.get(name, name) for name in self.identifiers}

    def read(self, grid: Grid, options: Settings, others: Iterable[Grid]) -> Grid:
        """The sheet with our headers and labels in English; the same object if it has none to change.

        Words that the reading settings speak of, and the scenarios that the `others` name, stay as they are.
        """
        told = loose(" ".join(str(options.get(name) or "") for name in ("columns", "select", "labels")))
        top, header = self._header(grid)
        changed: dict[int, np.ndarray] = {}
        for at, name in header.items():
            column = grid.cells[:, at]
            words = self._labels(name, column[top + 1 :], grouped="covariate" in header.values())
            words = {own: ours for own, ours in words.items() if loose(own) not in told}
            if words and name == "population":
                taken = set(map(loose, own_names(others)))
                words = {own: ours for own, ours in words.items() if loose(own) not in taken}
            rename = self.language != ENGLISH and column[top] != name and loose(column[top]) not in told
            if words or rename:
                changed[at] = new = column.copy()
                rows = top + 1 + np.flatnonzero(self._built_in(grid, top, header, name))
                new[rows] = [words.get(cell, cell) for cell in column[rows]]
                new[top] = name if rename and name not in grid.cells[top] else column[top]
        if not changed:
            return grid
        cells = grid.cells.copy()
        for at, column in changed.items():
            cells[:, at] = column
        return replace(grid, cells=cells)

    def read_list(self, text: str) -> str:
        """A setting's list of events or the like, with ours in English."""
        return "; ".join(self._english.get(loose(item), item) for item in items(text))

    def _header(self, grid: Grid) -> tuple[int, dict[int, str]]:
        """The first row that names columns of the kind, and by place their names."""
        known = {loose(name): name for name in self.columns} | _reversed(self.columns)
        for top, row in enumerate(grid.cells[:_HEADER_ROWS]):
            texts = {at: loose(cell) for at, cell in enumerate(row) if isinstance(cell, str)}
            found = {at: known[text] for at, text in texts.items() if text in known}
            if len(found) > (top > 0):
                return top, found
        return 0, {}

    def _labels(self, name: str, cells: np.ndarray, grouped: bool) -> dict[str, str]:
        """The translated labels in a column, each with its English."""
        ours = {text for text in self.columns[name] if text.islower()}
        if name in _NAMED or not (ours or name in _OPEN):
            return {}
        if self.language == ENGLISH and (name == "sex" or (name in _OPEN and not grouped)):
            return {}
        if name in ("group", "population") and not grouped:
            english = _reversed(ours)
        elif name in _OPEN and not grouped:
            english = _reversed([*ours, *self.columns])
        else:
            english = self._english | _reversed(ours)
        texts = (cell for cell in set(cells) if isinstance(cell, str) and cell not in ours)
        return {text: english[loose(text)] for text in texts if loose(text) in english}

    def _built_in(self, grid: Grid, top: int, header: Mapping[int, str], name: str) -> np.ndarray:
        """The rows whose label may be ours: all, but for the groups of a user's own covariate."""
        covariate = next((at for at, one in header.items() if one == "covariate"), None)
        if name != "group" or covariate is None:
            return np.ones(len(grid.cells) - top - 1, dtype=bool)
        known = {*self._english, *map(loose, self.identifiers)}
        return np.array([loose(str(cell)) in known for cell in grid.cells[top + 1 :, covariate]], dtype=bool)

    @cached_property
    def _english(self) -> dict[str, str]:
        return _reversed(self.identifiers)


def _reversed(names: Iterable[str]) -> dict[str, str]:
    """By each translation of these names, loosely spelt, the name. Of two that share one, the first wins."""
    wanted = list(names)[::-1]
    catalogues = [catalogue(language).names for language in languages()[1:]]
    return {loose(words[name]): name for words in catalogues for name in wanted if name in words}
