"""The rows of big sheets, written column-wise as XML and spliced into the finished workbook.

XlsxWriter makes an object of every cell, which takes most of a large run. The faster libraries would have to
write the whole file, with its charts, drop-downs and cached formulas; so XlsxWriter keeps all but these rows.
"""

from __future__ import annotations

import math
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import IO, Any
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xlhh.messages import msg, render
from xlhh.progress import progress
from xlhh.tables.grid import column_letters

_CHUNK = 200_000
"""Cells at a time, which bounds the memory."""
_LONGEST_TEXT = 32_767
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


@dataclass(frozen=True, eq=False)
class Block:
    """Whole rows of a sheet, from column A. Nothing else may be written in them."""

    top: int
    columns: Sequence[NDArray[Any]]
    """Numbers, or objects that are numbers, text, booleans or None."""
    styles: Sequence[int]
    digits: int = 16

    @property
    def height(self) -> int:
        """The number of rows."""
        return len(self.columns[0])


def splice(workbook: IO[bytes], blocks: Mapping[int, Block], target: IO[bytes]) -> None:
    """Copy a workbook, adding each block to the sheet with that index."""
    parts = {f"xl/worksheets/sheet{index + 1}.xml": block for index, block in blocks.items()}
    done, total = 0, sum(block.height for block in blocks.values())
    with (
        zipfile.ZipFile(workbook) as source,
        zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=2) as copy,
    ):
        for name in source.namelist():
            if name not in parts:
                copy.writestr(name, source.read(name))
                continue
            before, after = _around(source.read(name).decode(), parts[name])
            with copy.open(name, "w") as part:
                part.write(before.encode())
                for count, xml in _rows(parts[name]):
                    part.write(xml.encode())
                    progress(msg("Writing the results"), done := done + count, total)
                part.write(after.encode())


def _around(xml: str, block: Block) -> tuple[str, str]:
    """The sheet before and after the block's place, with its extent corrected."""
    xml = xml.replace("<sheetData/>", "<sheetData></sheetData>", 1)
    rows = {int(row[1]): row.start() for row in re.finditer(r'<row r="(\d+)"', xml)}
    at = next((start for row, start in rows.items() if row > block.top), xml.index("</sheetData>"))
    letters = re.findall("[A-Z]+", xml[xml.index("<dimension") :].partition(">")[0])[-1]
    right = max(letters, column_letters(len(block.columns) - 1), key=lambda name: (len(name), name))
    extent = f'<dimension ref="A1:{right}{max([block.top + block.height, *rows])}"/>'
    return re.sub("<dimension [^>]*>", extent, xml[:at], count=1), xml[at:]


def _rows(block: Block) -> Iterator[tuple[int, str]]:
    """Cells carry no address: the format then places each after the one before."""
    step = max(1, _CHUNK // len(block.columns))
    for first in range(0, block.height, step):
        count, number = min(step, block.height - first), block.top + first + 1
        cells = np.empty((count, len(block.columns) + 2), dtype=object)
        cells[:, 0], cells[:, -1] = [f'<row r="{row}">' for row in range(number, number + count)], "</row>"
        for at, (values, style) in enumerate(zip(block.columns, block.styles, strict=True), 1):
            cells[:, at] = _column(values[first : first + count], style, block.digits)
        yield count, "".join(cells.ravel().tolist())


def _column(values: NDArray[Any], style: int, digits: int) -> NDArray[np.object_]:
    """Each distinct value is formatted once."""
    start = f'<c s="{style}"' if style else "<c"
    number = f"{start}><v>%.{digits}g</v></c>"
    if values.dtype.kind == "O" and bool in set(map(type, values)):
        # TRUE and 1 would count as one value.
        return np.array([_cell(value, start, number) for value in values], dtype=object)
    places, distinct = pd.factorize(values)
    if values.dtype.kind in "iuf" and np.isfinite(distinct).all():
        texts = [number % value for value in distinct.tolist()]
    else:
        texts = [_cell(value, start, number) for value in distinct.tolist()]
    return np.array([*texts, "<c/>"], dtype=object)[places]


def _cell(value: object, start: str, number: str) -> str:
    if isinstance(value, bool | np.bool_):
        return f'{start} t="b"><v>{int(value)}</v></c>'
    if isinstance(value, int | float | np.integer | np.floating) and math.isfinite(value):
        return number % value
    if value is None or value is pd.NA or value == "" or value != value:
        return "<c/>"
    text = _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", escape(render(value)[:_LONGEST_TEXT]))
    space = ' xml:space="preserve"' if text != text.strip() else ""
    return f'{start} t="inlineStr"><is><t{space}>{text}</t></is></c>'
