"""Where a table's headers, rows and notes lie in a grid."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from xlhh.arrays import Bools, Ints
from xlhh.tables.bands import opens_class, parse_band
from xlhh.tables.cells import BLANK, NUMBER, TEXT, Cells
from xlhh.tables.periods import CALENDAR, is_year, parse_period
from xlhh.tables.vocabulary import either
from xlhh.tables.words import dimension_named, fold

Names = Callable[[str], object]
"""Gives the dimension that a header names; True if a setting names the header."""

_MOST_HEADER_ROWS = 8
_NOTE = re.compile(rf"{either('headers', 'note')}\b|©|__")


@dataclass(frozen=True, eq=False)
class Layout:
    """The rows of a grid by their part in the table."""

    titles: list[int]
    headers: list[int]
    body: Ints
    data: Ints
    """The rows of the body that are more than a heading."""
    corners: Ints
    """The header and its repeats, if each names its own block in its first cell: 'Men | 2019 | 2020'."""


def find_layout(cells: Cells, names: Names) -> Layout | None:
    """Split the rows into titles, headers and body, leaving out notes. None if there are no numbers."""
    filled = cells.kinds != BLANK
    figures = filled & (cells.kinds != TEXT)
    # A number in the first column is usually a year or an age, and does not by itself make a row of data.
    has_figures = figures[:, 1:].any(axis=1)
    if figures_first := 4 * has_figures.sum() < figures[:, 0].sum():
        has_figures = figures[:, 0]
    if not has_figures.any():
        return None
    widths = filled.sum(axis=1)
    usual = np.median(widths[has_figures])
    full = np.flatnonzero(has_figures & (widths >= min(usual, max(3, usual / 2))))
    first = next((int(row) for row in full[:50] if not _is_header(cells, int(row), names)), None)
    if first is None:
        return None
    rows = full[full >= first]
    while (
        rows.size > 1
        and _starts_notes(cells, rows[-1])
        and (":" in _first_text(cells, rows[-1]) or not widths[rows[-1] - 1])
    ):
        rows = rows[:-1]
    numeric = 2 * figures[rows].sum(axis=0) >= np.maximum(filled[rows].sum(axis=0), 1)
    numeric |= ~filled[rows].any(axis=0) & filled[:first].any(axis=0)
    numeric[0] &= figures_first
    headers = _headers(cells, first, numeric, names)
    start = headers[-1] + 1 if headers else _top(cells, first)
    body = np.arange(start, _end(cells, int(rows[-1]), numeric))
    body = body[widths[body] > 0]
    titles = list(range(headers[0] if headers else start))
    whole = body.size
    for header in headers:
        body = body[(cells.codes[body] != cells.codes[header]).any(axis=1)]
    if body.size < whole and titles and widths[titles[-1]] == 1 and (widths[body] == 1).any():
        # Stacked tables, each under its own heading: the last title is the first of those.
        body = np.insert(body, 0, titles.pop())
    corners = _corners(cells, headers, body)
    data = body[widths[body] >= min(2, usual)]
    data = np.setdiff1d(data, corners) if corners.size else data
    body = np.union1d(corners, body) if corners.size else body
    return Layout(titles, headers, body, data, corners) if data.size else None


def _corners(cells: Cells, headers: list[int], body: Ints) -> Ints:
    if len(headers) != 1 or np.count_nonzero(header := cells.codes[headers[0]]) < 3 or not header[0]:
        return body[:0]
    again = body[cells.codes[body, -1] == header[-1]]
    again = again[(cells.codes[again, 1:] == header[1:]).all(axis=1)]
    again = again[cells.kinds[again, 0] == TEXT]
    is_named = (
        again.size and cells.kinds[headers[0], 0] == TEXT and not dimension_named(cells.text(headers[0], 0))
    )
    return np.concatenate([headers, again]) if is_named else body[:0]


def _is_header(cells: Cells, row: int, names: Names) -> bool:
    """Whether a row's numbers are labels: years, or a run of ages or sizes."""
    columns = np.flatnonzero(cells.kinds[row] == NUMBER).tolist()
    if not columns:
        return bool(names(cells.text(row, 0)))
    corner = [text for column in range(columns[0]) if (text := cells.text(row, column))]
    named = any(names(text) or "\\" in text for text in corner)
    # Under a full row of headers, 'Province' or 'Islas' is as likely to be the name of the first row.
    is_place = [names(text) for text in corner] == ["territory"]
    doubtful = is_place and (cells.kinds[max(0, row - 3) : row, columns] != BLANK).all(axis=1).any()
    if corner and not doubtful and named != _follows_header(cells, row, columns[0]):
        return named
    periods = [parse_period(cells.value(row, column)) for column in columns]
    if all(period and period.year in CALENDAR for period in periods):
        steps = np.diff(sorted({period.year for period in periods if period}))
        if named or (columns[0] > 0 and not corner):
            return True
        is_run = steps.max() <= 11 if steps.size else bool(corner)
        return is_run and not _years_below(cells, row, columns[0])
    years = {period.year for period in periods if period and period.year in CALENDAR}
    if len(years) == len(columns) - 1 > 2 and max(years) - min(years) <= len(years):
        return True  # a run of years, one of them mistyped
    bands = [parse_band(cells.value(row, column)) for column in columns]
    if not all(bands):
        return False
    written = np.flatnonzero(cells.kinds[row] == TEXT).tolist()
    below = min(row + 1, len(cells.kinds) - 1)
    if not named and below > row and np.array_equal(cells.kinds[row], cells.kinds[below]) and written:
        is_labelled = all(is_year(cells.value(at, 0)) for at in (row, below))
        if is_labelled or (written[-1] > columns[0] and cells.kinds[row - 1, columns].min() == TEXT and row):
            return False  # like the row below, with its year or its identifier first
    if any(parse_band(cells.value(row, column)) for column in written if column > columns[0]):
        return True
    numbers = [band.low for band in bands if band]
    return (named and not doubtful) or _is_run(numbers, 2 if columns[0] > 0 or written else 3)


def _is_run(numbers: list[int], least: int) -> bool:
    classes = list(dict.fromkeys(numbers))
    steps = {abs(b - a) for a, b in pairwise(classes)}
    if len(classes) < least or len(numbers) % len(classes):
        return False
    if len(classes) < 6:
        return steps == {1} and min(classes) <= 1
    return steps in ({1}, {5}) or classes[:4] == [0, 1, 5, 10]


def _years_below(cells: Cells, row: int, column: int) -> bool:
    below = [parse_period(value) for value in cells.sample(np.arange(row + 1, len(cells.codes))[:6], column)]
    return bool(below) and all(period and period.year in CALENDAR for period in below)


def _follows_header(cells: Cells, row: int, column: int) -> bool:
    """Whether a row above has already headed both the labels and the numbers of this one."""
    above = cells.kinds[max(0, row - 3) : row] != BLANK
    return bool((above[:, :column].any(axis=1) & above[:, cells.kinds[row] == NUMBER].all(axis=1)).any())


def _headers(cells: Cells, first: int, numeric: Bools, names: Names) -> list[int]:
    filled = cells.kinds[:first] != BLANK
    over = filled[:, numeric].sum(axis=1)

    def heads(row: int) -> bool:
        is_text = not (cells.kinds[row] == NUMBER).any() and (cells.kinds[row, numeric] == TEXT).any()
        return bool(over[row]) and (is_text or _is_header(cells, row, names))

    above = range(first - 1, max(-1, first - 200), -1)
    wide = (row for row in above if (filled[row].sum() > 1 or numeric.sum() <= 2) and heads(row))
    last = next(wide, None)
    if last is None:
        return []
    headers = [last]
    while headers[0] > 0 and len(headers) < _MOST_HEADER_ROWS and heads(headers[0] - 1):
        headers.insert(0, headers[0] - 1)
    # Units may stand apart from the headers, over a few of the columns.
    if 2 * over[headers].max() < numeric.sum() and (2 * over[: headers[0]] > numeric.sum()).any():
        headers = _headers(cells, headers[0], numeric, names) + headers
    if last + 1 < first:
        unheaded = numeric & ~filled[headers].any(axis=0)
        names_side = not over[last + 1] and names(cells.text(last + 1, 0))
        written = np.flatnonzero(filled[last + 1]).tolist()
        wrapped = any(
            opens_class(cells.text(last, at), cells.text(last + 1, at)) for at in written if numeric[at]
        )
        if names_side or wrapped or (heads(last + 1) and filled[last + 1, unheaded].any()):
            headers.append(last + 1)
    for index, (upper, lower) in enumerate(pairwise(headers)):
        for column in np.flatnonzero(filled[upper] & filled[lower]).tolist():
            if names(cells.text(upper, column)) and cells.value(lower, column) in cells.sample(
                np.arange(first, len(cells.codes)), column
            ):
                return headers[: index + 1]
    return headers


def _top(cells: Cells, first: int) -> int:
    """The first row of a table without headers."""
    while first > 0 and (cells.kinds[first - 1] == NUMBER).any():
        first -= 1
    return first


def _end(cells: Cells, last: int, numeric: Bools) -> int:
    """The row where the notes start. A last row that is short or mistyped still belongs to the table."""
    adjoining = True
    for row in range(last + 1, len(cells.kinds)):
        kinds = cells.kinds[row]
        if _starts_notes(cells, row):
            break
        adjoining &= bool((kinds != BLANK).any())
        figures = kinds[numeric]
        if (figures == NUMBER).any() or (
            adjoining and (figures != BLANK).any() and (kinds != BLANK).sum() > 1
        ):
            last = row
    return last + 1


def _first_text(cells: Cells, row: int) -> str:
    return cells.text(row, int(np.argmax(cells.kinds[row] != BLANK)))


def _starts_notes(cells: Cells, row: int) -> bool:
    """Fuente Palmera, with figures beside it, is a town and not a source."""
    text = _first_text(cells, row)
    is_town = re.fullmatch(r"\w+[ -][^:]+", fold(text)) and (cells.kinds[row] == NUMBER).any()
    return is_note(text) and not is_town


def is_note(text: str) -> bool:
    """Whether a text starts as the notes under a table do."""
    return bool(_NOTE.match(fold(text)))
