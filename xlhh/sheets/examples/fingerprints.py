"""Every example that was ever shipped, as two bytes a cell, so that an old workbook's stays recognisable.

The files in `record/` have a line for each version of each sheet. Lines are added, and never removed.
"""

from __future__ import annotations

import base64
import json
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xlhh.arrays import Bools, Floats
from xlhh.sheets.kind import InputSheet, Kind

Codes = NDArray[np.uint16]
BLANK = 0
_RECORD = Path(__file__).with_name("record")
_MIXER = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True, eq=False)
class Fingerprint:
    """One version of one sheet's example. Row 0 is its header."""

    header: tuple[str, ...]
    codes: Codes
    published: Bools
    """The rows whose figures are real, so that a user's own data may have them too."""
    source: str

    def same_cells(self, other: Fingerprint) -> bool:
        """Whether the two are the same version."""
        return np.array_equal(self.codes, other.codes)


def encode(cells: NDArray[Any], english: Mapping[str, str] | None = None) -> tuple[Codes, Floats]:
    """Each cell's code, and its number or NaN. A number has one code, whether or not it is held as text.

    `english` gives the example's names, if the template is in another language.
    """
    places, values = pd.factorize(cells.ravel())
    numbers = np.array(pd.to_numeric(pd.Series(values, dtype=object), errors="coerce"), dtype=float)
    numbers[~np.isfinite(numbers)] = np.nan
    mantissa, exponent = np.frexp(np.nan_to_num(numbers))
    keys = np.rint(mantissa * 2**32).astype(np.int64) * 4096 + exponent
    texts = {at: str(values[at]).strip() for at in np.flatnonzero(np.isnan(numbers))}
    texts = {at: (english or {}).get(text, text) for at, text in texts.items()}
    keys[list(texts)] = [zlib.crc32(text.encode(errors="replace")) for text in texts.values()]
    codes = ((keys.view(np.uint64) * _MIXER >> np.uint64(40)) % np.uint64(65535) + 1).astype(np.uint16)
    codes[[at for at, text in texts.items() if not text]] = BLANK
    # A blank's place is -1, which picks what is appended.
    at = places.reshape(cells.shape)
    return np.append(codes, np.uint16(BLANK))[at], np.append(numbers, np.nan)[at]


def versions(kind: Kind, sheet: InputSheet) -> list[Fingerprint]:
    """The sheet's present example, if it has one, and the earlier ones."""
    present = _present(sheet)
    return [*present, *(old for old in _recorded(kind, sheet) if not any(map(old.same_cells, present)))]


def unrecorded(kind: Kind) -> dict[str, Fingerprint]:
    """By sheet, the present examples that are not on record yet."""
    return {
        sheet.name: present
        for sheet in kind.inputs
        for present in _present(sheet)
        if not any(map(present.same_cells, _recorded(kind, sheet)))
    }


def record(kind: Kind) -> None:
    """Put the present examples on record."""
    for name, example in unrecorded(kind).items():
        packed = zlib.compress(example.codes.T.astype("<u2").tobytes(), 9)
        line = {
            "sheet": name,
            "source": example.source,
            "header": example.header,
            "published": np.flatnonzero(example.published).tolist(),
            "codes": base64.b64encode(packed).decode(),
        }
        with (_RECORD / f"{kind.name}.jsonl").open("a", encoding="utf-8", newline="\n") as stream:
            stream.write(json.dumps(line) + "\n")


def _present(sheet: InputSheet) -> list[Fingerprint]:
    frame = sheet.example()
    if frame.empty:
        return []
    header = tuple(map(str, frame.columns))
    published = np.full(len(frame), bool(sheet.published))
    if not isinstance(sheet.published, bool):
        for column, label in sheet.published.items():
            published &= (frame[column] == label).to_numpy()
    cells = np.vstack([np.array(header, dtype=object), frame.to_numpy(dtype=object)])
    return [Fingerprint(header, encode(cells)[0], np.append(False, published), sheet.source)]


def _recorded(kind: Kind, sheet: InputSheet) -> list[Fingerprint]:
    path = _RECORD / f"{kind.name}.jsonl"
    lines = map(json.loads, path.read_text(encoding="utf-8").splitlines() if path.exists() else [])
    return [_unpacked(line) for line in lines if line["sheet"] == sheet.name]


def _unpacked(line: dict[str, Any]) -> Fingerprint:
    columns = np.frombuffer(zlib.decompress(base64.b64decode(line["codes"])), "<u2")
    codes = columns.reshape(len(line["header"]), -1).T.astype(np.uint16)
    published = np.isin(np.arange(len(codes)), line["published"])
    return Fingerprint(tuple(line["header"]), codes, published, line["source"])
