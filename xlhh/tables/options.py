"""The settings that say how to read a table."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from xlhh.errors import InputError
from xlhh.messages import msg
from xlhh.settings import Setting, named
from xlhh.tables.table import Unit
from xlhh.tables.text import fold

Options = Mapping[str, Any] | None
Pairs = tuple[tuple[str, str], ...]

READ_SETTINGS = (
    Setting(
        "decimal", "text", None, msg("The mark before decimals in numbers held as text: point or comma.")
    ),
    Setting("unit", "choice", None, msg("Whether rates are percent or fractions."), ("percent", "fraction")),
    Setting(
        "columns", "text", None, msg("What columns hold, if headers do not tell: Zona=territory; D=ignore.")
    ),
    Setting("select", "text", None, msg("The part of a table to read: Tasas=Tasa de actividad; sex=female.")),
    Setting(
        "labels",
        "text",
        None,
        msg("What labels stand for, anywhere or in one column: Kvinner=female; 999=total; Sexo: 1=female."),
    ),
    Setting("encoding", "text", None, msg("The encoding of a text file, such as utf-8 or windows-1252.")),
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
    labels: Pairs = ()

    @classmethod
    def of(cls, options: Options) -> Reading:
        """Check the reading settings among `options`."""
        given = {setting.name: setting.parse((options or {}).get(setting.name)) for setting in READ_SETTINGS}
        if given["decimal"] and fold(given["decimal"]) not in _MARKS:
            raise _wrong("decimal", given["decimal"], msg("Give point or comma."))
        columns, labels = _pairs(given["columns"]), _pairs(given["labels"])
        if not all(header for header, _ in columns):
            raise _wrong(
                "columns", given["columns"], msg("Give header=role, as in Zona=territory; D=ignore.")
            )
        if not all(label and meaning for label, meaning in labels):
            raise _wrong(
                "labels", given["labels"], msg("Give label=meaning, as in Kvinner=female; 999=total.")
            )
        columns = tuple((header, named(role, ("ignore", "value")) or role) for header, role in columns)
        decimal = _MARKS.get(fold(given["decimal"] or ""))
        return cls(decimal, given["unit"], columns, _pairs(given["select"]), given["encoding"], labels)


def _wrong(setting: str, value: str, remedy: str) -> InputError:
    return InputError(
        msg("{setting} cannot be '{value}'.", setting=setting, value=value), remedy, setting=setting
    )


def _pairs(text: str | None) -> Pairs:
    parts = [re.split(r"(?<![<>])=", part, maxsplit=1) for part in (text or "").split(";") if part.strip()]
    return tuple((part[0].strip() if len(part) > 1 else "", part[-1].strip()) for part in parts)


def as_typed(pairs: Pairs) -> str:
    """The text of a setting that holds these pairs. Labels match without the signs that it cannot hold."""
    cleaned = ([" ".join(re.sub("[;=]", " ", text).split()) for text in pair if text] for pair in pairs)
    return "; ".join(dict.fromkeys(map("=".join, cleaned)))
