"""The settings that say how to read a table."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from xlhh.errors import InputError
from xlhh.settings import Setting
from xlhh.tables.table import Unit
from xlhh.tables.words import fold

Options = Mapping[str, Any] | None
Pairs = tuple[tuple[str, str], ...]

READ_SETTINGS = (
    Setting("decimal", "text", None, "The mark before decimals in numbers held as text: point or comma."),
    Setting("unit", "choice", None, "Whether rates are percent or fractions.", ("percent", "fraction")),
    Setting("columns", "text", None, "What columns hold, if headers do not tell: Zona=territory; D=ignore."),
    Setting("select", "text", None, "The part of a table to read: Tasas=Tasa de actividad; sex=female."),
    Setting("encoding", "text", None, "The encoding of a text file, such as utf-8 or windows-1252."),
)

_MARKS = {".": ".", "point": ".", "dot": ".", "punto": ".", ",": ",", "comma": ",", "coma": ","}


@dataclass(frozen=True)
class Reading:
    """The reading settings, parsed."""

    decimal: str | None
    unit: Unit | None
    columns: Pairs
    select: Pairs
    encoding: str | None

    @classmethod
    def of(cls, options: Options) -> Reading:
        """Check the reading settings among `options`."""
        given = {setting.name: setting.parse((options or {}).get(setting.name)) for setting in READ_SETTINGS}
        if given["decimal"] and fold(given["decimal"]) not in _MARKS:
            raise InputError(f"decimal cannot be '{given['decimal']}'.", "Give point or comma.")
        columns = _pairs(given["columns"])
        if not all(header for header, _ in columns):
            raise InputError(
                f"columns cannot be '{given['columns']}'.",
                "Give header=role, as in Zona=territory; D=ignore.",
            )
        decimal = _MARKS.get(fold(given["decimal"] or ""))
        return cls(decimal, given["unit"], columns, _pairs(given["select"]), given["encoding"])


def _pairs(text: str | None) -> Pairs:
    parts = [re.split(r"(?<![<>])=", part, maxsplit=1) for part in (text or "").split(";") if part.strip()]
    return tuple((part[0].strip() if len(part) > 1 else "", part[-1].strip()) for part in parts)
