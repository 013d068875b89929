"""The columns of the persons table: their other names, and the words that they may hold."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np
import pandas as pd

from xlhh.errors import InputError, suggestion
from xlhh.messages import msg
from xlhh.microsim.model import codes
from xlhh.microsim.model.codes import NONE, OLDEST, Array
from xlhh.notices import warn
from xlhh.settings import Settings
from xlhh.tables import Records, fold
from xlhh.tables.cells import MISSING, kind_of, text_of
from xlhh.tables.faults import MOST_FAULTS, raise_all, shown
from xlhh.tables.options import Reading
from xlhh.tables.words import column_name

ALIASES = {
    "person_id": ("id", "pid", "person", "id persona", "persona"),
    "household_id": ("hid", "hh id", "household", "id hogar", "hogar"),
    "partner_id": ("partner", "spouse id", "spouse", "id pareja", "pareja", "id conyuge", "conyuge"),
    "mother_id": ("mother", "id madre", "madre"),
    "father_id": ("father", "id padre", "padre"),
    "weight": ("weights", "household weight", "peso", "factor", "factor de elevacion", "ponderacion"),
    "marital": ("marital status", "estado civil"),
    "education": ("education level", "level of education", "estudios", "nivel de estudios", "educacion"),
    "labour": ("labor", "labour status", "activity", "actividad", "situacion laboral"),
    "birthplace": ("place of birth", "lugar de nacimiento"),
    "birth_year": ("year of birth", "ano de nacimiento"),
    "region": (),
}
STUDENT = len(codes.LABOUR)
CATEGORIES = {
    "marital": codes.MARITAL,
    "former_marital": codes.MARITAL,
    "education": codes.LEVELS,
    "parents_education": codes.LEVELS,
    "labour": (*codes.LABOUR, "student"),
    "birthplace": codes.PLACES,
    "previous_residence": codes.PLACES,
    "orphan": codes.ORPHAN,
    "dwelling": codes.DWELLINGS,
}
COUNTS = ("parity", "union_order", "study_end")
YEARS = ("union_year", "arrival_year")
_SYNONYMS = {
    "single": "never_married soltero soltera soltero_a",
    "married": "casado casada casado_a",
    "separated": "separado separada separado_a",
    "divorced": "divorciado divorciada divorciado_a",
    "widowed": "widow widower viudo viuda viudo_a",
    "low": "primary bajo baja primaria primarios",
    "medium": "middle secondary medio media secundaria secundarios",
    "high": "tertiary university alto alta superior superiores",
    "employed": "working active ocupado ocupada ocupado_a activo activa",
    "unemployed": "parado parada parado_a desempleado desempleada",
    "inactive": "not_working inactivo inactiva inactivo_a",
    "retired": "jubilado jubilada jubilado_a",
    "student": "estudiante",
    "other_region": "other_regions country otra_region",
    "abroad": "overseas extranjero",
    "private": "familiar",
    "communal": "institutional institution collective colectiva colectivo",
}


def selected(records: Records, options: Settings) -> Records:
    """The rows that the setting select picks, such as one region's. A column may be named twice."""
    pairs, keep = Reading.of(options).select, np.ones(len(records), dtype=bool)
    for header in dict.fromkeys(header for header, _ in pairs):
        column = header_names(records).get(column_name(header), column_name(header))
        if not records.has(column):
            warn(
                msg(
                    "select does not apply to {table}, which has no column '{header}'.",
                    table=records.name,
                    header=header,
                )
            )
            continue
        places, texts = pd.factorize(np.array(records.text(column), dtype=object))
        folded, wanted = [fold(text) for text in texts], [value for name, value in pairs if name == header]
        for value in wanted:
            if fold(value) not in folded:
                raise InputError(
                    msg("select names '{value}', which no person has.", value=value), suggestion(value, texts)
                )
        keep &= np.isin(folded, [fold(value) for value in wanted])[places]
    return replace(records, rows=records.rows[keep])


def header_names(records: Records) -> dict[str, str]:
    """By the user's own header, the column's name. The reader calls a Provincia a territory."""
    header = records.grid.cells[records.header]
    return {column_name(text_of(header[place])): column for column, place in records.places.items()}


def categories(records: Records, column: str) -> Array:
    """A column of words as places in its CATEGORIES; NONE where it is blank or absent."""
    if not records.has(column):
        return np.full(len(records), NONE, dtype=np.int8)
    known = CATEGORIES[column]
    words: Mapping[str, int] = {
        text: place for place, name in enumerate(known) for text in (name, *_SYNONYMS.get(name, "").split())
    }
    places, texts = pd.factorize(np.array(records.text(column), dtype=object))
    found = np.array([NONE if is_missing(text) else words.get(column_name(text), OLDEST) for text in texts])
    wrong = np.flatnonzero(found[places] == OLDEST)[:MOST_FAULTS]
    raise_all([_unknown(records, int(row), column, texts[places[row]], known) for row in wrong])
    return found[places].astype(np.int8)


def _unknown(records: Records, row: int, column: str, text: str, known: Sequence[str]) -> InputError:
    return records.error(
        row,
        column,
        msg("The {column} cannot be {value}.", column=column, value=shown(text)),
        suggestion(text, known),
    )


def is_missing(text: str) -> bool:
    """Whether a cell is blank, or holds a mark such as NA."""
    return not text or kind_of(text) == MISSING


def whole(records: Records, column: str, least: int, most: int) -> Array:
    """A column of whole numbers within limits; NONE where it is blank or absent."""
    if not records.has(column):
        return np.full(len(records), NONE, dtype=np.int16)
    values = records.numbers(column, blank_ok=True)
    remedy = msg("Give a whole number from {least} to {most}, or leave it blank.", least=least, most=most)
    wrong = np.flatnonzero((values < least) | (values > most) | (np.floor(values) < values))[:MOST_FAULTS]
    raise_all(
        [
            records.error(
                int(r),
                column,
                msg("The {column} cannot be {value:g}.", column=column, value=values[r]),
                remedy,
            )
            for r in wrong
        ]
    )
    return np.nan_to_num(values, nan=NONE).astype(np.int16)


def identifiers(records: Records, column: str) -> Array:
    """A column of identifiers as text, with '' for none. 12.0, as some programs write it, is 12."""
    if not records.has(column):
        return np.full(len(records), "", dtype=object)
    texts = (text if text.isdecimal() else _identifier(text) for text in records.text(column))
    found, cells = np.fromiter(texts, dtype=object, count=len(records)), records.raw(column)
    long = np.flatnonzero(np.fromiter(map(len, found), dtype=np.int64, count=found.size) >= len("1E+15"))
    cause = msg("This {column} was stored as a number too long to keep its last digits.", column=column)
    remedy = msg("Go back to the source, and import the identifiers as text.")
    rounded = islice((int(row) for row in long if _rounded(cells[row])), MOST_FAULTS)
    raise_all([records.error(row, column, cause, remedy) for row in rounded])
    return found


def _rounded(cell: object) -> bool:
    """A float beyond 2^53, or what Excel saves of a long number. Different identifiers would become one."""
    if isinstance(cell, str):
        return "+" in cell and bool(re.fullmatch(r"\d([.,]\d{1,5})?E\+\d\d", cell))
    return isinstance(cell, float) and cell > 2**53


def _identifier(text: str) -> str:
    if text[-2:] in (".0", ",0") and text[:-2].isdecimal():
        return text[:-2]
    return (
        "" if not text or (not text.isalpha() and is_missing(text)) or text in ("NA", "NaN", "NULL") else text
    )
