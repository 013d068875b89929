"""Which columns belong to a run of years, sexes or classes, and which merely stand beside it."""

from __future__ import annotations

import re

import numpy as np

from xlhh.arrays import SEXES
from xlhh.errors import InputError
from xlhh.messages import msg
from xlhh.tables.bands import band_dimension, parse_band
from xlhh.tables.cells import text_of
from xlhh.tables.faults import shown
from xlhh.tables.labels import is_aside, parse_sex
from xlhh.tables.layout.fields import Field, Sheet
from xlhh.tables.layout.phrases import YEAR, Level, fits
from xlhh.tables.options import as_typed
from xlhh.tables.periods import SPAN, parse_period
from xlhh.tables.quantities import said
from xlhh.tables.words import is_quantity, is_total

_OLD = 79


def data_columns(sheet: Sheet, fields: list[Field], values: list[int]) -> list[int]:
    """Leave aside the columns beside a run of years, sexes or classes that are not part of it."""
    values = _headed(sheet, fields, values)
    for field in fields:
        if field.role not in ("year", "sex", "age", "size", "band"):
            continue
        label = {column: field.labels[field.codes[column]] for column in values}
        inside = _run(field.role, label, alone=len(fields) == 1)
        totals = [column for column in values if is_total(text_of(label[column]))]
        others = sorted(set(values) - {*inside, *totals})
        unknown = [c for c in others if not is_aside(sheet.header(c)) and not is_quantity(sheet.header(c))]
        if len(fields) == 1 and field.role == "sex" and {*SEXES} <= {parse_sex(label[c]) for c in inside}:
            unknown = [column for column in unknown if not sheet.header(column)]  # neither sex is mistyped
        for column in unknown:
            _refuse_if_a_class(sheet, field, column, inside, label)
        values = sorted({*inside, *totals})
    return values


def _refuse_if_a_class(sheet: Sheet, field: Field, column: int, inside: list[int], labels: Level) -> None:
    """An unfamiliar column that may belong to the run is not left aside."""
    header, cell = sheet.header(column), sheet.origin.address(field.line, column)
    ignore = f"{sheet.letter(column)}=ignore"
    if rest := _rest_after(header, column, inside, labels):
        raise InputError(
            msg("The column {header} may hold the last class, {rest}.", header=shown(header), rest=rest),
            msg(
                "If so, set labels to '{meaning}'. To leave it aside, set columns to '{value}'.",
                meaning=as_typed(((header, rest),)),
                value=ignore,
            ),
            cell,
        )
    if _breaks_the_run(header, column, inside, labels):
        raise InputError(
            msg("The header {header} is not like those beside it.", header=shown(header))
            if header
            else msg("This column of numbers has no header."),
            msg(
                "Mend the header, or say what it means with the setting labels. "
                "To leave the column aside, set columns to {value}.",
                value=ignore,
            ),
            cell,
        )


def _run(role: str, labels: Level, alone: bool) -> list[int]:
    """The columns whose labels are of the role: not ages among sizes, nor a span of years among years."""
    inside = [column for column, label in labels.items() if fits(role, label)]
    if role == "year":
        single = [c for c in inside if (period := parse_period(labels[c])) and period.parts != SPAN]
        return single if 2 * len(single) >= len(inside) else inside
    other = {"age": "size", "size": "age"}.get(role, "")
    inside = [column for column in inside if band_dimension(text_of(labels[column])) != other]
    if alone and other and inside:  # a class that stands far from the rest belongs to another classification
        places = np.searchsorted(list(labels), inside)
        return max(np.split(np.array(inside), np.flatnonzero(np.diff(places) > 3) + 1), key=len).tolist()
    return inside


def _headed(sheet: Sheet, fields: list[Field], values: list[int]) -> list[int]:
    """Numbers without a header are left aside if they stand apart. Next to the rest, they are a fault."""
    bare = [column for column in values if not any(field.codes[column] for field in fields)]
    if len(bare) == len(values):
        return values
    headed = set(values) - set(bare)
    for column in bare:
        body = sheet.layout.body
        cell = sheet.origin.address(int(body[np.argmax(sheet.cells.codes[body, column] > 0)]), column)
        if headed & {column - 1, column + 1}:
            raise InputError(
                msg("Column {column} has numbers but no header.", column=sheet.letter(column)),
                msg(
                    "Give it one, or set columns to {value}. In a CSV file, look for a stray separator.",
                    value=f"{sheet.letter(column)}=ignore",
                ),
                cell,
            )
    return sorted(headed)


def _rest_after(header: str, column: int, inside: list[int], labels: Level) -> str:
    """The open class that an unfamiliar column may be, as it follows sizes or old ages that lack one."""
    bands = [band for own in inside if (band := parse_band(labels[own]))]
    if not bands or column != inside[-1] + 1 or re.search(r"\d|^#|^$", header) or said(header).form:
        return ""
    highs = [band.high for band in bands if band.high is not None]
    if len(highs) < len(bands) or (bands[0].low != 1 and max(highs) < _OLD):
        return ""
    return f"{max(highs) + 1}+" if said(header).subject in (None, "households", "persons") else ""


def _breaks_the_run(header: str, column: int, inside: list[int], labels: Level) -> bool:
    """Whether an unfamiliar column seems to be one of the years or classes, mistyped."""
    if not inside or not inside[0] - 1 <= column <= inside[-1] + 1 or "|" in header:
        return False
    if column > inside[-1] and len(YEAR.findall(header)) == 2:  # a change between two years
        return False
    lacks_first = column < inside[0] and (band := parse_band(labels[inside[0]])) and band.low == 2
    return bool(lacks_first or re.search(r"\d|^#|^$", header) or inside[0] < column < inside[-1])
