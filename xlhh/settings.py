"""Named options: how they are declared, and how what users type becomes a checked value."""

from __future__ import annotations

import datetime as dt
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import MISSING, dataclass, fields
from decimal import Decimal
from numbers import Real
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np

from xlhh import limits
from xlhh.errors import InputError, suggestion
from xlhh.locale import loose, translations
from xlhh.messages import as_seen, msg, sentences, term

ValueType = Literal["number", "integer", "year", "yes/no", "choice", "text", "years", "year=number"]
Settings = Mapping[str, Any]
Options = TypeVar("Options")

_YES = {"yes", "true", "on", "1", "si", "sí", "verdadero"}
_NO = {"no", "false", "off", "0", "falso"}
_NUMBER = re.compile(r"([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?)\s*(%?)", re.IGNORECASE)
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,]\d{3})+")
_YEARS = r"(\d{1,4})(?:\s*-\s*(\d{1,4}))?"


class Entry(NamedTuple):
    """A setting as the user gave it."""

    name: str
    value: object
    cell: str = ""


@dataclass(frozen=True)
class Setting:
    """One option. A blank value means the default; a default of None means 'decided from the data'."""

    name: str
    type: ValueType
    default: Any
    help: str
    choices: tuple[str, ...] = ()
    minimum: float | None = None
    maximum: float | None = None
    formerly: tuple[str, ...] = ()
    """Released names that still work, but that templates and help no longer show."""
    shown: bool = True
    """False for a released setting that another has replaced: it works, but templates leave it out."""

    def parse(self, value: object, cell: str = "") -> Any:
        """The checked value, or an error that says what is allowed."""
        if is_blank(value):
            return self.default
        try:
            return self._convert(value)
        except (ValueError, TypeError, OverflowError):
            shown = f"{value:g}" if isinstance(value, float) else str(value)[:60]
            remedy = suggestion(shown, _offered(self.choices)) if self.choices else self._remedy()
            if _GROUPED.fullmatch(shown) and not self.choices:
                remedy = sentences(remedy, msg("Write it without a thousands separator."))
            cause = msg("{setting} cannot be '{value}'.", setting=self.name, value=shown)
            raise InputError(cause, remedy, cell, setting=self.name) from None

    def _remedy(self) -> str:
        """What may be typed."""
        what = {
            "number": msg("Give a number."),
            "integer": msg("Give a whole number."),
            "year": msg("Give a year."),
            "yes/no": msg("Give yes or no."),
            "years": msg("Give years separated by semicolons, such as 1991; 2011."),
            "year=number": msg("Give pairs separated by semicolons, such as 2020=0.5; 1990-1995=0."),
        }.get(self.type, msg("Give text."))
        low, high = self.minimum, self.maximum
        if low is not None and high is not None:
            return sentences(what, msg("The range is from {low:.10g} to {high:.10g}.", low=low, high=high))
        if low is not None:
            return sentences(what, msg("It must be {low:.10g} or more.", low=low))
        return what if high is None else sentences(what, msg("It may be up to {high:.10g}.", high=high))

    def _convert(self, value: object) -> Any:
        match self.type:
            case "number":
                return self._bounded(_number(value))
            case "integer":
                return self._bounded(_integer(value))
            case "year":
                return self._bounded(_year(value))
            case "yes/no":
                word = _text(value).casefold()
                if word not in _YES | _NO:
                    word = named(word, ("yes", "no")) or word
                if word not in _YES | _NO:
                    raise ValueError(word)
                return word in _YES
            case "choice":
                if (choice := named(_text(value), self.choices)) is None:
                    raise ValueError(value)
                return choice
            case "years":
                return _years(value)
            case "year=number":
                return {year: self._bounded(_number(number)) for year, number in _pairs(value)}
        if isinstance(value, Mapping):
            return "; ".join(f"{_text(name)}={_text(item)}" for name, item in value.items())
        return "; ".join(map(_text, value)) if isinstance(value, list | tuple) else _text(value)

    def _bounded(self, number: float) -> float:
        too_low = self.minimum is not None and number < self.minimum
        if too_low or (self.maximum is not None and number > self.maximum):
            raise ValueError(number)
        return number


LEVEL = Setting(
    "level", "number", 0.8, msg("Probability that an interval covers."), minimum=0.01, maximum=0.999
)
PATHS = Setting(
    "paths", "integer", 1000, msg("Number of simulated futures."), minimum=2, maximum=limits.PATHS
)
SEED = Setting(
    "seed", "integer", 1, msg("The same seed gives the same numbers."), minimum=0, maximum=2**32 - 1
)


def resolve(declared: Iterable[Setting], entries: Iterable[Entry] = ()) -> dict[str, Any]:
    """Every declared setting's value: the user's where given, else the default. Later entries win."""
    known = {setting.name: setting for setting in declared}
    names = present_names(known.values())
    values = {name: setting.default for name, setting in known.items()}
    for name, value, cell in entries:
        setting = known.get(present_name(name, names))
        if setting is None:
            cause = msg("There is no setting called '{name}'.", name=name)
            raise InputError(cause, suggestion(key(name), _offered(known)), cell)
        values[setting.name] = setting.parse(value, cell)
    return values


def present_names(declared: Iterable[Setting]) -> dict[str, str]:
    """For each name that a setting has or once had, the name that it has now."""
    settings = list(declared)
    former = {name: setting.name for setting in settings for name in setting.formerly}
    return former | {setting.name: setting.name for setting in settings}


def present_name(name: str, names: Mapping[str, str]) -> str:
    """The name in the code of a setting as typed, in any language. `names` are from `present_names`."""
    if key(name) in names:
        return names[key(name)]
    table, dot, setting = name.rpartition(".")
    if dot:
        table = named(table, [known.partition(".")[0] for known in names if "." in known]) or key(table)
        setting = named(setting, [known.rpartition(".")[2] for known in names]) or key(setting)
        return f"{table}.{setting}"
    return names.get(named(name, names) or "", key(name))


def named(text: str, known: Iterable[str]) -> str | None:
    """Which of these identifiers a text is, in any case and any language. English comes first."""
    names = list(known)
    english = next((name for name in names if key(name) == key(text)), None)
    return english or next((name for name in names if loose(text) in map(loose, translations(name))), None)


def _offered(names: Iterable[str]) -> list[str]:
    """Names to suggest: as the workbook in hand has them, or else in the language in use."""
    return [as_seen(name, term(name)) for name in names]


def typed(options: type[Options], settings: Settings, **given: object) -> Options:
    """A model's options, a dataclass: each field is as `given`, or else the setting of its name.

    A field with a default may have no setting, as when a function offers only some of a model's choices.
    """
    names = [f.name for f in fields(options) if f.name in settings or f.default is MISSING]  # type: ignore[arg-type]
    return options(**{name: settings[name] for name in names if name not in given}, **given)


def items(text: str | None, commas: bool = True) -> list[str]:
    """The members of a list typed in one cell.

    Semicolons separate them. Where there is none, commas do, unless the members may hold one themselves,
    as names and Spanish decimals do.
    """
    separator = "," if commas and ";" not in (text or "") else ";"
    return [item.strip() for item in (text or "").split(separator) if item.strip()]


def pairs(name: str, text: str | None) -> list[tuple[str, str]]:
    """The members of the setting `name`, typed as `a=1; b=2`."""
    found = [item.rpartition("=") for item in items(text, commas=False)]
    for left, equals, right in found:
        if not left.strip() or not right.strip():
            raise InputError(
                msg("{setting} cannot be '{value}'.", setting=name, value=left + equals + right),
                msg("Give pairs separated by semicolons, each with an equals sign."),
                setting=name,
            )
    return [(left.strip(), right.strip()) for left, _, right in found]


def key(name: str) -> str:
    """A name with its case, spaces and hyphens evened out."""
    return re.sub(r"[\s-]+", "_", name.strip().casefold())


def is_blank(value: object) -> bool:
    """Whether a value is an empty cell or an omitted argument."""
    return value is None or (isinstance(value, str) and not value.strip())


def display(value: object) -> object:
    """A setting's value as a user would type it in a cell."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Mapping):
        return "; ".join(f"{name}={number}" for name, number in value.items()) or None
    if isinstance(value, tuple):
        return "; ".join(map(str, value)) or None
    return value


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, str | Real | Decimal | np.bool_):
        return str(value).strip()
    raise TypeError(value)


def _number(value: object) -> float:
    if isinstance(value, str):
        found = _NUMBER.fullmatch(value.strip())
        if not found:
            raise ValueError(value)
        value = float(found[1].replace(",", ".")) / (100 if found[2] else 1)
    if isinstance(value, bool) or not isinstance(value, Real | Decimal) or not math.isfinite(value):
        raise ValueError(value)
    return float(value)


def _integer(value: object) -> int:
    # "1.000" is a thousand in Spain and one elsewhere.
    if (isinstance(value, str) and _GROUPED.fullmatch(value.strip())) or not _number(value).is_integer():
        raise ValueError(value)
    return int(_number(value))


def _year(value: object) -> int:
    year = value.year if isinstance(value, dt.date) else _integer(value)
    if not limits.FIRST_YEAR <= year <= limits.LAST_YEAR:
        raise ValueError(value)
    return year


def _span(text: str) -> range:
    found = re.fullmatch(_YEARS, text.strip())
    if not found or not (span := range(_year(found[1]), _year(found[2] or found[1]) + 1)):
        raise ValueError(text)
    return span


def _years(value: object) -> tuple[int, ...]:
    if isinstance(value, str):
        parts = re.split(r"[;,\s]+", re.sub(r"\s*-\s*", "-", value))
        return tuple(sorted({year for part in parts if part for year in _span(part)}))
    return tuple(sorted(set(map(_year, value if isinstance(value, Iterable) else [value]))))


def _pairs(value: Any) -> list[tuple[int, object]]:
    if hasattr(value, "items"):
        return [(_year(year), number) for year, number in value.items()]
    parts = [re.split("[=:]", part) for part in _text(value).split(";") if part.strip()]
    return [(year, number) for years, number in parts for year in _span(years)]
