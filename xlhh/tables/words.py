"""What a header or a label says, by the vocabulary."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import lru_cache

from xlhh.tables.text import column_name, fold, phrase, spaced, unbracketed, without_code
from xlhh.tables.vocabulary import either, lists, words

__all__ = ["column_name", "fold", "phrase", "spaced", "unbracketed"]

DIMENSIONS, MEASURES, PERSONS = lists("dimensions"), lists("measures"), lists("persons")
COLUMNS = lists("columns") | PERSONS
INDICATORS = words("headers", "indicator", "unit")
"""Headers of a column that says what each row measures."""
TOTALS, UNKNOWN, OPEN = (words("labels", name) for name in ("total", "unknown", "open"))

_DIMENSION_OF = {word: name for name, known in reversed(DIMENSIONS.items()) for word in known}
_CODES, _NAMES, _UNITS = (words("headers", name) for name in ("code", "name", "unit"))
_QUANTITY_WORDS = {word for names in MEASURES.values() for name in names for word in name.split()}
_QUANTITY_WORDS |= words("headers", "filler")
_SUBTOTAL = either("labels", "subtotal")
_LIMIT = either("headers", "limit")

_TOTAL = re.compile(rf"{_SUBTOTAL}\b.*|.* {_SUBTOTAL}")
_STATISTIC = re.compile(rf"(?:.* )?{either('headers', 'statistic')}(?: .*)?")
_MARGIN = re.compile(rf"(?:{_LIMIT} )?{either('headers', 'margin')}(?: (?:{_LIMIT}|\d+|%))*")
_DERIVED = re.compile(rf"(?:% )?{either('headers', 'derived')}(?: .*)?")
_TRAIT = re.compile(rf"\b{either('headers', 'trait')}\b")
_REMARK = re.compile(rf"(?:.* )?{either('headers', 'flag')}(?: .*)?|{either('headers', 'remark')}")


def dimension_named(header: str, aliases: Mapping[str, tuple[str, ...]] | None = None) -> str | None:
    """The dimension that a header names, if any. `aliases` come before the built-in words."""
    said = phrase(unbracketed(without_code(header.split("\\")[0])))
    for dimension, names in (aliases or {}).items():
        if said in map(phrase, (dimension, *names)) or said in COLUMNS.get(dimension, ()):
            return dimension
    return _DIMENSION_OF.get(said)


def column_named(header: str, of_persons: bool) -> str | None:
    """The name that functions know for the header of a template's column in another language."""
    columns = PERSONS if of_persons else COLUMNS
    return next((name for name, known in columns.items() if phrase(header) in known), None)


@lru_cache(maxsize=4096)
def dimension_mentioned(header: str) -> str | None:
    """The dimension that a longer header starts or ends with, as in 'Age of mother' or 'Código provincia'."""
    said = spaced(unbracketed(header)).split()
    ends = [" ".join(part) for n in (3, 2, 1) for part in (said[:n], said[-n:])]
    return next((_DIMENSION_OF[end] for end in ends if end in _DIMENSION_OF), None)


@lru_cache(maxsize=4096)
def measures_named(header: str) -> frozenset[str]:
    """The measures that a header mentions."""
    said = spaced(header).split()
    runs = {" ".join(said[at : at + n]) for n in (1, 2, 3, 4) for at in range(min(len(said), 60))}
    return frozenset(name for name, known in MEASURES.items() if not known.isdisjoint(runs))


def is_quantity(text: str) -> bool:
    """Whether a text names what is counted and no class of it: 'Número de hogares', not 'Hogares grandes'."""
    said = phrase(unbracketed(text))
    return bool(measures_named(said)) and set(said.split()) <= _QUANTITY_WORDS


def is_code(header: str) -> bool:
    """Whether a header is that of codes: 'Codi districte', 'ID'."""
    return not _CODES.isdisjoint(spaced(header).split())


def is_unit(header: str) -> bool:
    """Whether a header is that of the unit of the figures: 'Unidades', 'value_unit'."""
    return phrase(header).removeprefix("value ") in _UNITS


def is_name(header: str) -> bool:
    """Whether a header is that of the names that go with codes. In French, 'nombre de' is a count."""
    return not _NAMES.isdisjoint(spaced(header).split()) and not re.match(r"nombre d", phrase(header))


@lru_cache(maxsize=4096)
def is_total(text: str) -> bool:
    """Whether a label stands for the sum of the others."""
    said = phrase(unbracketed(without_code(text.rsplit("|", 1)[-1])))
    return said in TOTALS or bool(_TOTAL.fullmatch(said))


def is_plain_total(text: str) -> bool:
    """Whether a label says 'total' and no more, unlike 'Total couples'."""
    return phrase(unbracketed(text)) in TOTALS


def is_unknown(text: str) -> bool:
    """Whether a label is for those whose class is not known."""
    said = phrase(unbracketed(without_code(text)))
    first, _, rest = said.partition(" ")
    return said in UNKNOWN or (rest in UNKNOWN and _DIMENSION_OF.get(first) in ("age", "sex", "size"))


def is_open(text: str) -> bool:
    """Whether a label is for all those older than the last age given, whichever that is."""
    return phrase(without_code(text)) in OPEN


def is_margin(text: str) -> bool:
    """Whether a label is the limit of an interval, or an error."""
    return bool(_MARGIN.fullmatch(phrase(text)))


@lru_cache(maxsize=4096)
def is_statistic(text: str) -> bool:
    """Whether a label is a figure about the data, such as a mean size or a margin of error."""
    return bool(_STATISTIC.fullmatch(phrase(text))) or is_margin(text)


@lru_cache(maxsize=4096)
def is_derived(text: str) -> bool:
    """Whether a label among years, sexes or classes is worked out from them: 'Variación 2018-2021'."""
    return bool(_DERIVED.fullmatch(phrase(text)))


def is_trait(header: str) -> bool:
    """Whether a header classifies people by something other than where they live: 'País de nacimiento'."""
    return bool(_TRAIT.search(spaced(header)))


@lru_cache(maxsize=4096)
def is_remark(text: str) -> bool:
    """Whether a header is that of flags, notes or a file's own bookkeeping."""
    return bool(_REMARK.fullmatch(phrase(unbracketed(text)).removesuffix(" label")))
