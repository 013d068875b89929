"""PC-Axis and JSON-stat: cubes of numbers, laid out as a long table."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from xlhh import limits
from xlhh.errors import InputError
from xlhh.tables.cells import Objects

Dimensions = list[tuple[str, list[str]]]

_PX_DATA = re.compile(r"(?:^|;)[ \t\r\n]{0,99}DATA\s*=", re.MULTILINE)
_PX_START = re.compile(r'\s*[A-Z-]+(?:\[\w+\])?\s*=\s*["\w]')
_PX_TOKEN = re.compile(r'"[^"]*"|[;=,]|[^";=,\s]+')
_PX_VALUE = re.compile(r'"[^"]*"|[^\s;,"]+')


def is_pcaxis(text: str) -> bool:
    """Whether a text starts with a PC-Axis keyword and lists the values of a variable."""
    return bool(_PX_START.match(text)) and "VALUES(" in text


def read_pcaxis(text: str, name: str) -> Objects:
    """The table of a .px file, in its main language."""
    start = _PX_DATA.search(text)
    if start is None:
        raise _damaged(name, "it has no DATA")
    keywords = _px_keywords(text[: start.start() + 1])
    if any(key[:1] == ("KEYS(",) for key in keywords):
        raise InputError(f"{name} is a sparse PC-Axis file, with KEYS.", "Download it as CSV instead.")
    variables = keywords.get(("STUB",), []) + keywords.get(("HEADING",), [])
    dimensions = [(variable, keywords.get(("VALUES(", variable, ")"), [])) for variable in variables]
    unit = "".join(keywords.get(("UNITS",), []))
    return _long(
        dimensions, unit, name, lambda _: list(map(_px_number, _PX_VALUE.findall(text, start.end())))
    )


def _px_keywords(head: str) -> dict[tuple[str, ...], list[str]]:
    """Each keyword's list of texts. Quoted pieces without a comma between them are one text."""
    keywords: dict[tuple[str, ...], list[str]] = {}
    key: list[str] = []
    items: list[str] = []
    for token in _PX_TOKEN.findall(head):
        if token == ";":
            keywords[tuple(key)] = [item.strip() for item in items]
            key, items = [], []
        elif token == "=" or (token == "," and items):
            items.append("")
        elif items:
            items[-1] += token.strip('"')
        else:
            key.append(token.strip('"').strip())
    return keywords


def _px_number(token: str) -> object:
    try:
        return float(token)
    except ValueError:
        return token.strip('"') or None


def read_jsonstat(text: str, name: str) -> Objects:
    """The table of a JSON-stat data set, version 1 or 2."""
    try:
        dataset = json.loads(text)
        if "dimension" not in dataset:
            (dataset,) = (part for part in dataset.values() if isinstance(part, dict) and "dimension" in part)
        described = dataset["dimension"]
        dimensions = [_dimension(key, described[key]) for key in dataset.get("id") or described["id"]]
        return _long(dimensions, "", name, lambda size: _json_values(dataset["value"], size))
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError(
            f"{name} is not one whole JSON-stat data set.", "Download it again, as JSON-stat or CSV."
        ) from None


def _dimension(key: str, described: dict[str, Any]) -> tuple[str, list[str]]:
    category = described["category"]
    names = category.get("label", {})
    index = category.get("index", list(names))
    codes = sorted(index, key=index.get) if isinstance(index, dict) else index  # type: ignore[arg-type]
    labels = [str(names.get(code, code)) for code in codes]
    if len(set(labels)) < len(labels):
        labels = [f"{code} {label}" for code, label in zip(codes, labels, strict=True)]
    return str(described.get("label") or key), labels


def _json_values(values: Any, size: int) -> list[object]:
    if isinstance(values, dict):
        dense: list[object] = [None] * size
        for place, value in values.items():
            dense[int(place)] = value
        values = dense
    if any(isinstance(value, list | dict) for value in values):
        raise TypeError(values)
    return list(values)


def _long(dimensions: Dimensions, unit: str, name: str, read: Callable[[int], Sequence[object]]) -> Objects:
    """A header, and a row for each value. The last dimension changes fastest."""
    size = math.prod(len(labels) for _, labels in dimensions)
    limits.check_cells(size, len(dimensions) + 1, name)
    values = read(size)
    if not dimensions or not size or len(values) != size:
        raise _damaged(name, f"its labels call for {size:,} values and it has {len(values):,}")
    cells = np.empty((size + 1, len(dimensions) + 1), dtype=object)
    cells[0] = [*(header for header, _ in dimensions), f"value ({unit})" if unit else "value"]
    cells[1:, -1] = values
    run = size
    for column, (_, labels) in enumerate(dimensions):
        run //= len(labels)
        cells[1:, column] = np.array(labels, dtype=object)[np.arange(size) // run % len(labels)]
    return cells


def _damaged(name: str, why: str) -> InputError:
    return InputError(f"{name} is incomplete: {why}.", "Download it again.")
