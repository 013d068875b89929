"""Which dimension each set of labels is, where no header says."""

from __future__ import annotations

import re
from itertools import pairwise

import numpy as np
import pandas as pd

from xlhh.arrays import Band, Ints
from xlhh.errors import InputError, suggestion
from xlhh.messages import msg
from xlhh.notices import warn
from xlhh.tables.bands import parse_band
from xlhh.tables.cells import Cells, text_of
from xlhh.tables.grid import Origin, column_letters
from xlhh.tables.labels import TYPED, dimension_of
from xlhh.tables.layout.fields import Field
from xlhh.tables.layout.rows import Layout
from xlhh.tables.options import Pairs
from xlhh.tables.periods import is_year, names_a_part, parse_part, parse_period, parse_short_date, serial_date
from xlhh.tables.table import Schema
from xlhh.tables.vocabulary import words
from xlhh.tables.words import (
    DIMENSIONS,
    column_name,
    dimension_mentioned,
    dimension_named,
    is_code,
    is_total,
    is_trait,
    measures_named,
    phrase,
)

_SAMPLE = 400
_VARIANTS = words("labels", "variants")
_YEARS = words("bands", "age") & DIMENSIONS["year"] - {"year", "ano", "any", "anno", "jahr", "jaar", "yr"}
"""Headers such as 'Años', which may stand over ages."""


def given_roles(
    cells: Cells, origin: Origin, layout: Layout, given: Pairs, known: list[str]
) -> dict[int, str]:
    """The roles that the setting `columns` gives, by header or else by column letter."""
    roles: dict[int, str] = {}
    columns = range(cells.codes.shape[1])
    for header, word in given:
        allowed = ["value", "ignore", *dict.fromkeys([*known, *DIMENSIONS])]
        role = column_name(word) if column_name(word) in allowed else dimension_named(word)
        if role is None:
            raise InputError(
                msg("In the setting columns, '{word}' is not a role.", word=word), suggestion(word, allowed)
            )
        found = [c for c in columns for row in layout.headers if phrase(cells.text(row, c)) == phrase(header)]
        found = found or [c for c in columns if column_letters(origin.column + c) == header.upper()]
        if not found:
            warn(
                msg("The setting columns names '{header}', which this table does not have.", header=header),
                origin.sheet,
            )
        roles |= dict.fromkeys(found, role)
    return roles


def assign_roles(fields: list[Field], schema: Schema | None) -> list[Field]:
    """Give roles by what the labels look like, and by longer headers such as 'Age of mother'."""
    wanted = (*schema.required, *schema.optional) if schema else ()
    _pass_corner_across(fields)
    for field in fields:
        labels = field.labels[1:_SAMPLE]
        if field.role == "period" and any(map(is_year, labels)):
            field.role = "year"
        elif field.role == "year" and phrase(field.header) in _YEARS:
            kind = dimension_of(labels)
            if kind == "age" or (kind == "band" and ("age" in wanted or not schema)):
                field.role = "age"
        elif field.role is None and not field.across:
            field.role = _role(field, dimension_of(labels), {other.role for other in fields})
    for field in sorted(fields, key=lambda field: not field.across):
        if field.role == "band":
            field.role = _band_role(field, schema, {other.role for other in fields})
    only_years = {field.role for field in fields} & {"year", "period"} == {"year"}
    if only_years and (parts := next((f for f in fields if f.role is None and _are_parts(f)), None)):
        parts.role = "period"
    return _with_variants(fields)


def _are_parts(field: Field) -> bool:
    """Whether labels are months or quarters. Codes such as T1 and M1 are only if they fill the year."""
    texts = [text for text in map(text_of, field.labels[1:20]) if not is_total(text)]
    if len(texts) < 2 or not all(map(names_a_part, texts)):
        return False
    parts = {part for text in texts if (part := parse_part(text))}
    return {count for _, count in parts} == {len(parts)} or not any(re.match(r"[^Qq]\d", t) for t in texts)


def _with_variants(fields: list[Field]) -> list[Field]:
    """Labels such as 'Variant 1', or 'Low' and 'High', are scenarios. So is a description beside them."""
    for field, following in pairwise([*fields, None]):
        assert field is not None
        said = [set(phrase(text_of(label)).split()) for label in field.labels[1:_SAMPLE]]
        if field.role or not said or is_trait(field.header) or any(f.role == "scenario" for f in fields):
            continue
        is_graded = len(said) > 1 and not field.header and all(own <= _VARIANTS for own in said)
        if is_graded or all(own & DIMENSIONS["scenario"] for own in said):
            field.role = "scenario"
            if (
                following
                and not (following.role or following.header)
                and np.array_equal(following.codes, field.codes)
            ):
                return [other for other in fields if other is not following]
    return fields


def _pass_corner_across(fields: list[Field]) -> None:
    """In 'Year | 2019 | 2020', the corner names the headers to its right, and not the labels below it."""
    for down in [field for field in fields if not field.across and field.role in TYPED]:
        like = (down.role, "band") if down.role in ("age", "size") else (down.role,)
        across = next((field for field in fields if field.across and field.role in like), None)
        if across and dimension_of(down.labels[:_SAMPLE]) not in like:
            across.role, down.role, down.header = down.role, None, ""


def dates_as_years(fields: list[Field]) -> None:
    """Headers such as 'Jan-19', '1/1/19' or day numbers are years if each is the same day of another year."""
    for field in fields:
        if field.role is None and field.across and all(other.role != "year" for other in fields):
            dates = [
                parse_period(serial_date(label)) or parse_short_date(label) for label in field.labels[1:]
            ]
            if len(dates) > 1 and all(dates) and len({date.part for date in dates if date}) == 1:
                field.role = "year"


def _role(field: Field, kind: str | None, taken: set[str | None]) -> str | None:
    mentioned = dimension_mentioned(field.header)
    if mentioned == "territory" and is_trait(field.header):
        return None
    if mentioned and mentioned not in (*TYPED, "period"):
        return mentioned
    if kind in ("band", "year") and is_code(field.header) and mentioned != kind:
        return None
    if kind == "band" and not mentioned and (is_trait(field.header) or _are_codes(field)):
        return None
    if kind == "year" and is_trait(field.header):  # a year of birth or of arrival
        return None
    if kind == "band" and mentioned in TYPED and mentioned not in taken:
        return mentioned
    return None if kind != "band" and kind in taken else kind


def _are_codes(field: Field) -> bool:
    """Bare numbers with leading zeros, under a header that names neither age nor size."""
    texts = [text_of(label) for label in field.labels[1:_SAMPLE]]
    padded = any(len(text) > 1 and text[0] == "0" for text in texts)
    return bool(field.header) and padded and all(map(str.isdecimal, texts))


def _band_role(field: Field, schema: Schema | None, taken: set[str | None]) -> str | None:
    bands = [band for label in field.labels if (band := parse_band(label))] or [Band(0, 0)]
    like_sizes = min(band.low for band in bands) == 1 and max(band.low for band in bands) <= 20
    order = ("size", "age") if like_sizes else ("age", "size")
    is_bare = all(text_of(label).isdecimal() for label in field.labels[1:_SAMPLE])
    if (
        schema is None
        and is_bare
        and len(field.header) > 1
        and not field.across
        and not measures_named(field.header)
    ):
        return None
    if schema is None:
        return next((role for role in order if role not in taken), None)
    if all(band.low == band.high for band in bands):
        order += ("year",)  # type: ignore[assignment]
        if "size" in schema.required and not field.across and "year" not in taken and len(bands) > 20:
            return "year"
    if field.across or not field.header or any(band.low != band.high for band in bands):
        wanted = (*schema.required, *schema.optional)
    else:
        wanted = schema.required
    role = next((role for role in order if role in wanted and role not in taken), None)
    if role and is_bare and len(field.header) > 1 and not field.across and not measures_named(field.header):
        warn(msg("The column '{header}' is read as {dimension}.", header=field.header, dimension=role))
    return role


def join_territories(fields: list[Field], rows: Ints, cells: Cells) -> list[Field]:
    """One territory from several columns: a code beside its name, or a region beside its provinces."""
    for left, right in pairwise(field for field in fields if not field.across):
        # Under one merged header, districts stand in one column and their sections, indented, in the next.
        if left.role == "territory" and not right.header and not right.role and right.line == left.line + 1:
            right.role = (
                None if cells.codes[rows][:, [left.line, right.line]].all(axis=1).any() else "territory"
            )
    parts = [field for field in fields if field.role == "territory" and not field.across]
    if len(parts) < 2:
        return fields
    # The finest level goes last; of a code and its name, the name.
    if all(cells.codes[rows, field.line].all() for field in parts):
        parts.sort(key=_detail)
    codes = np.column_stack([field.codes[rows] for field in parts])
    # A row that names a region and leaves the province blank is the region's own.
    written = np.column_stack([cells.codes[rows, field.line] > 0 for field in parts])
    deepest = np.where(written.any(axis=1), len(parts) - np.argmax(written[:, ::-1], axis=1), len(parts))
    codes[np.arange(len(parts)) >= deepest[:, None]] = 0
    places, combinations = pd.MultiIndex.from_arrays(list(codes.T)).factorize()
    paths = [
        [text_of(f.labels[code]) for f, code in zip(parts, path, strict=True) if code]
        for path in combinations
    ]
    names = [path[-1] if path else "" for path in paths]
    repeated = pd.Index(names).duplicated(keep=False)
    labels = [
        " ".join(path) if again else name for path, name, again in zip(paths, names, repeated, strict=True)
    ]
    joined = parts[-1]
    joined.codes[rows], joined.labels = places + 1, [None, *labels]
    return [field for field in fields if field is joined or field not in parts]


def one_field_a_role(fields: list[Field]) -> list[Field]:
    """Where fields share a role, the one with most labels keeps it: quarters in full, beside their years."""
    for field in fields:
        rivals = [other for other in fields if other.role == field.role]
        if field.role and field is not max(rivals, key=_detail):
            field.role = None
    return fields


def _detail(field: Field) -> tuple[float, int]:
    """How much a field says. Names count for more than their codes, even if a few places share one."""
    texts = [text_of(label) for label in field.labels[1:_SAMPLE]]
    is_code = field.role == "territory" and all(text[-1:].isdecimal() for text in texts)
    if field.role == "year" and not any(map(parse_period, field.labels[1:_SAMPLE])):
        return 0, 0
    return len(field.labels) * (0.6 if is_code else 1), sum(map(len, texts))
