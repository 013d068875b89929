"""JSON-stat, versions 1 and 2."""

from __future__ import annotations

import json
from typing import Any

from xlhh.errors import InputError
from xlhh.messages import msg
from xlhh.tables.formats.cubes import Variable, long_table, size_of
from xlhh.tables.grid import Grid
from xlhh.tables.scale import stated_scale
from xlhh.tables.words import dimension_mentioned

_MULTIPLES = {3: "thousands", 6: "millions"}
_ROLES = {"time": "year", "geo": "territory"}


def recognises(text: str) -> bool:
    """Whether a text starts as JSON does."""
    return text[:200].lstrip().startswith(("{", "[{"))


def read(text: str, name: str) -> Grid:
    """The table of a file's one data set."""
    try:
        dataset = json.loads(text)
        if "dimension" not in dataset:
            dataset = _only_part(dataset, name)
        described = dataset["dimension"]
        roles = dataset.get("role") or described.get("role") or {}
        variables = [_variable(key, described[key], roles) for key in dataset.get("id") or described["id"]]
        values = _values(dataset["value"], size_of(variables, name))
        return long_table(variables, values, "", [str(dataset.get("label") or "")], name)
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError(
            msg("{file} is not one whole JSON-stat data set.", file=name),
            msg("Download it again, as JSON-stat or CSV."),
        ) from None


def _only_part(bundle: dict[str, Any], name: str) -> dict[str, Any]:
    parts = [part for part in bundle.values() if isinstance(part, dict) and "dimension" in part]
    if len(parts) > 1:
        raise InputError(
            msg("{file} holds {count} data sets.", file=name, count=len(parts)), msg("Download one alone.")
        )
    return parts[0]


def _variable(key: str, described: dict[str, Any], roles: dict[str, list[str]]) -> Variable:
    category = described["category"]
    names, units = category.get("label", {}), category.get("unit") or {}
    index = category.get("index", list(names))
    codes = sorted(index, key=index.get) if isinstance(index, dict) else index  # type: ignore[arg-type]
    header = str(described.get("label") or key)
    for role, dimension in _ROLES.items():
        if roles.get(role) == [key] and not dimension_mentioned(header):
            header = dimension
    labels = [str(names.get(code, code)) for code in codes]
    return Variable(header, labels, codes, [_unit(units.get(code)) for code in codes] if units else ())


def _unit(unit: object) -> str:
    if not isinstance(unit, dict):
        return ""
    label = str(unit.get("label") or unit.get("base") or unit.get("symbol") or "")
    multiple = _MULTIPLES.get(unit.get("multiplier", 0), "") if stated_scale([label]).factor == 1 else ""
    return f"{label} {multiple}".strip()


def _values(values: Any, size: int) -> list[object]:
    if isinstance(values, dict):
        dense: list[object] = [None] * size
        for place, value in values.items():
            dense[int(place)] = value
        values = dense
    if any(isinstance(value, list | dict) for value in values):
        raise TypeError(values)
    return list(values)
