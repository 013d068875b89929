"""CSV and its kin, read and written. Cells are read as text, so that 001 and 1.506 stay as typed."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from itertools import islice
from typing import TextIO

import numpy as np
import pandas as pd

from xlhh import limits
from xlhh.arrays import Ints
from xlhh.errors import InputError
from xlhh.messages import msg
from xlhh.tables.cells import ERROR_TEXT, Objects
from xlhh.tables.grid import CellError, Grid, Origin

_SEPARATORS = "\t;|,"
_SAMPLE = 200_000
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[-=+@])")
_CHUNK = 50_000


def recognises(text: str) -> bool:
    """Any text may be delimited."""
    return True


def read(text: str, name: str) -> Grid:
    """The cells of delimited text, with the separator that splits its lines most evenly."""
    if declared := re.match(r'"?sep=([\t -/:-@|~])"?(?=[\r\n])', text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _separator(text[:_SAMPLE])
    cells = _parse(text, separator, name)
    if "#" in text or "'" in text or "Err:" in text:
        for column in cells.T:
            _restore(column)
    # SDMX writes its decimals after a point, unless it is localised, and then it takes semicolons.
    decimal = "." if separator == "," and "OBS_VALUE" in text[:2000].partition("\n")[0] else None
    return Grid(cells, Origin(name), decimal=decimal, lengths=_lengths(text, separator, cells))


def _lengths(text: str, separator: str, cells: Objects) -> Ints | None:
    """How many cells each line has, unless all have as many as the widest."""
    height, width = cells.shape
    if separator == " " or width < 3 or not pd.isna(cells[:, -1]).any():
        return None
    if '"' not in text and text.count(separator) == height * (width - 1):
        return None
    try:
        lines = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
        lengths = np.fromiter(map(len, lines), dtype=np.int64)
    except csv.Error:
        return None
    return lengths if lengths.size == height else None


def _rows(text: str, separator: str, most: int) -> list[list[str]]:
    try:
        return list(
            islice(
                csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True), most
            )
        )
    except csv.Error:
        return []


def _separator(sample: str) -> str:
    """Decimal commas split lines evenly too, so a comma wins only if it is clearly the better."""

    def lines_split(separator: str) -> float:
        widths = Counter(len(row) for row in _rows(sample, separator, 500) if len(row) > 1)
        even = max(widths.values(), default=0)
        return (even + widths.total()) * (0.7 if separator == "," else 1)

    best = max(_SEPARATORS, key=lines_split)
    lines = sample.splitlines()[:500]
    aligned = best == "," and 2 * sum(bool(re.search(r"\w  +\w", line)) for line in lines) > len(lines)
    spaced = lines_split(" ") > (2 if aligned else 3) * lines_split(best) and re.search(r"\w +\d", sample)
    return " " if spaced else best


def _parse(text: str, separator: str, name: str) -> Objects:
    if not text.strip():
        return np.empty((0, 0), dtype=object)
    width = max(map(len, _rows(text[:_SAMPLE], separator, 500)), default=0) or _widest(text, separator)
    height = max(text.count("\n"), text.count("\r"))
    for _ in range(2):
        limits.check_cells(height, width, name)
        try:
            frame = pd.read_csv(
                io.BytesIO(text.encode("utf-8", "replace")),
                sep=separator,
                header=None,
                names=range(width),
                dtype=object,
                keep_default_na=False,
                na_values=[""],
                skip_blank_lines=False,
                skipinitialspace=True,
            )
        except pd.errors.ParserError:
            width = _widest(text, separator)
            continue
        cells = frame.to_numpy(dtype=object, copy=True)
        cells[pd.isna(cells)] = None
        return cells
    raise InputError(
        msg("{file} has a quotation mark that is never closed.", file=name), msg("Close or remove it.")
    )


def _widest(text: str, separator: str) -> int:
    return 1 + max(line.count(separator) for line in text.splitlines())


def _restore(column: Objects) -> None:
    """Error values become errors, and text that `write_csv` guarded becomes itself again."""
    codes, values = pd.factorize(column)
    changed = False
    for index, value in enumerate(values):
        if value[0] == "'" and _FORMULA.match(value):
            values[index], changed = value[1:], True
        elif value[0] in "#E" and ERROR_TEXT.fullmatch(value.strip()):
            values[index], changed = CellError(value.strip()), True
    if changed:
        column[codes >= 0] = values[codes[codes >= 0]]


def write_csv(frame: pd.DataFrame, stream: TextIO) -> None:
    """Write a table at full precision. Text that a spreadsheet would run as a formula gets a leading '."""
    stream.write(",".join(map(_field, frame.columns)) + "\n")
    for start in range(0, len(frame), _CHUNK):
        columns = [_fields(column) for _, column in frame.iloc[start : start + _CHUNK].items()]
        stream.write("\n".join(map(",".join, zip(*columns, strict=True))) + "\n")


def _fields(column: pd.Series) -> list[str]:
    if column.dtype == object:
        return list(map(_field, column))
    codes, values = pd.factorize(column)
    texts = list(map(repr if column.dtype.kind in "iuf" else _field, values.tolist()))
    return np.array([*texts, ""], dtype=object)[codes].tolist()


def _field(value: object) -> str:
    if not isinstance(value, str):
        return "" if value is None or value is pd.NA or value != value else str(value)
    if _FORMULA.match(value):
        value = "'" + value
    return '"' + value.replace('"', '""') + '"' if re.search(r'[",;|\t\r\n]|^ ', value) else value
