"""What users read: whole sentences with named values, marked for gettext and translated at the edge.

    msg("{territory} has no figures for {year}.", territory=name, year=2020)
    plural("{n:,} row was left aside.", "{n:,} rows were left aside.", len(rows))

A `Message` is its English text, and remembers how it was made. Whatever writes to a cell, a dialog or a
terminal passes it through `render`. Concatenation and f-strings give plain text, which stays English:
write one template for each variant of a sentence, and join whole sentences with `sentences`.

Sheets, settings, columns and labels are plain identifiers, which `term` translates. So are values with names
such as `sheet`, `setting` or `sex`. A translation writes `{@to_year}` for a name that stands in its text, and
`{kind!t}` for any other value that is an identifier.
"""

from __future__ import annotations

import re
import string
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Real
from typing import Any, TypeVar

from xlhh import locale
from xlhh.locale import ENGLISH
from xlhh.locale.choice import set_host_language as set_host_language
from xlhh.locale.choice import user_language

Held = TypeVar("Held")
_LISTED = 5
_AS_SEEN = frozenset({"table", "tables", "column", "columns"})
"""Values of these names are given as the user's workbook has them. A function's stay as they are."""
_NAMES = frozenset({"sheet", "sheets", "setting", "settings", "choices"})
"""The same, but translated where no workbook has them."""
_WORDS = frozenset({"dimension", "sex"})
"""Values of these names are always translated."""
_LABELS = frozenset({"event", "events", "position", "positions", "scenario", "scenarios"})
"""These may be the user's own: in results they are as in the tables, and elsewhere as in the workbook."""
_IDENTIFIER = re.compile(r"(?<![{\w])[a-z0-9]+(?:_[a-z0-9]+)+\b")

_language: ContextVar[str] = ContextVar("language", default="")
_seen: ContextVar[Mapping[str, str] | None] = ContextVar("seen", default=None)
_own: ContextVar[Collection[str] | None] = ContextVar("own", default=None)


class Message(str):
    """English text that can be said again in another language."""

    forms: tuple[str, ...]
    """The template; or its singular and plural, chosen by the value `n`; or none, for joined values."""
    values: Mapping[str, Any]
    seen: Mapping[str, str] | None
    """What the workbook that it speaks of calls its sheets, settings and columns."""

    def __new__(cls, forms: tuple[str, ...], values: Mapping[str, Any]) -> Message:
        if forms:
            text = forms[-1 if values.get("n") != 1 else 0].format_map(values)
        else:
            text = values["separator"].join(map(str, values["parts"]))
        self = super().__new__(cls, text)
        inner = (
            one.seen for one in (values.values() if forms else values["parts"]) if isinstance(one, Message)
        )
        self.forms, self.values, self.seen = forms, values, _seen.get() or next(filter(None, inner), None)
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Message, (self.forms, self.values), {"seen": self.seen}


def msg(template: str, /, **values: object) -> Message:
    """A sentence, title or label. Give numbers as numbers, formatted in the template: `{share:.1%}`."""
    return Message((template,), values)


def plural(one: str, several: str, n: int, /, **values: object) -> Message:
    """A sentence that depends on a count, which its templates know as `{n}`."""
    return Message((one, several), {"n": n, **values})


def sentences(*parts: str | None, separator: str = " ") -> Message:
    """Whole sentences, one after another. Blank ones are passed over."""
    return Message((), {"parts": tuple(filter(None, parts)), "separator": separator})


def listing(items: Iterable[object], most: int = _LISTED) -> str:
    """Name a few items and count the rest: 'a, b and 3 more'."""
    names = [item if isinstance(item, Message) else str(item) for item in items]
    if len(names) > most:
        first = sentences(*names[:most], separator=", ")
        return msg("{first} and {rest:,} more", first=first, rest=len(names) - most)
    if len(names) > 1:
        return msg("{first} and {last}", first=sentences(*names[:-1], separator=", "), last=names[-1])
    return sentences(*names)


def language() -> str:
    """The language in use: that of the enclosing `in_language`, or else the user's."""
    return _language.get() or user_language()


def render(text: object) -> str:
    """A message in the language in use. Anything else, such as a user's own label, stays as it is."""
    if not isinstance(text, Message):
        return str(text)
    if language() == ENGLISH and text.seen is None:
        return str(text)
    return _Formatter(text.seen).fill(text)


def translated(text: str) -> str:
    """A fixed text that has no values, such as a docstring, in the language in use."""
    return locale.catalogue(language()).template((text,))


def term(name: object) -> str:
    """A header, a label, or the name of a sheet or a setting, in the language in use, if that has it."""
    if isinstance(name, Message):
        return render(name)
    text, words = str(name), locale.catalogue(language())
    if not words.names or not text or text in (_own.get() or ()):
        return text
    # A message that has been through a DataFrame is plain text.
    return words.names.get(text) or (text if "{" in text else words.template((text,)))


def as_seen(name: str, otherwise: str = "") -> str:
    """What the workbook in hand calls a sheet, setting, column or label, if it has that."""
    return (_seen.get() or {}).get(name, otherwise or name)


@contextmanager
def _holding(variable: ContextVar[Held], value: Held) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


@contextmanager
def in_language(language: str, own: Collection[str] | None = None) -> Iterator[None]:
    """Render the block's messages in this language. `own` are the user's names, which are not translated."""
    with _holding(_language, language), _holding(_own, own):
        yield


@contextmanager
def naming(seen: Mapping[str, str]) -> Iterator[None]:
    """The block's messages speak of a workbook, which shows these names in place of the identifiers."""
    with _holding(_seen, seen):
        yield


class _Formatter(string.Formatter):
    """Fills a template in, with the number format that the catalogue's header states."""

    def __init__(self, seen: Mapping[str, str] | None, field: str = "") -> None:
        self._seen, self._field, self._words = seen or {}, field, locale.catalogue(language())

    def fill(self, text: Message) -> str:
        if not text.forms:
            return str(text.values["separator"].join(self._value(part, "") for part in text.values["parts"]))
        template = self._words.template(text.forms, text.values["n"] if len(text.forms) > 1 else 1)
        if template in text.forms:
            template = _IDENTIFIER.sub(lambda found: self._escaped(found[0]), template)
        return self.vformat(self._euphonic(template, text.values), (), text.values)

    def _euphonic(self, template: str, values: Mapping[str, Any]) -> str:
        """The header X-Before-Value gives a word, its other form, and how the values start that take that."""
        if not (rule := self._words.header.get("X-Before-Value")):
            return template
        word, other, start = rule.split(" ", 2)
        return re.sub(
            rf"(?<= ){re.escape(word)}(?= (\{{[^{{}}]+\}}))",
            lambda found: other if re.match(start, self.vformat(found[1], (), values)) else word,
            template,
        )

    def get_field(self, name: str, args: Sequence[Any], values: Mapping[str, Any]) -> tuple[Any, str]:
        if name.startswith("@"):
            return self._value(name[1:], "setting"), name
        return self._value(super().get_field(name, args, values)[0], name), name

    def convert_field(self, value: Any, conversion: str | None) -> Any:
        return term(value) if conversion == "t" else super().convert_field(value, conversion)

    def format_field(self, value: object, format_spec: str) -> str:
        text, header = format(value, format_spec), self._words.header
        if not isinstance(value, Real) or not header:
            return text
        marks = {".": header["X-Decimal-Mark"], ",": header["X-Group-Mark"], "%": header["X-Percent"][1:]}
        return text.translate(str.maketrans(marks))

    def _escaped(self, name: str) -> str:
        return self._seen.get(name, name).replace("{", "{{").replace("}", "}}")

    def _value(self, value: Any, field: str) -> Any:
        """The items of a listing take the field that the listing fills."""
        field = self._field or field
        if isinstance(value, Message):
            listed = not value.forms or value.forms[0].startswith("{first} and ")
            named = listed and field in _AS_SEEN | _NAMES | _WORDS | _LABELS
            return _Formatter(value.seen or self._seen, field if named else "").fill(value)
        if not isinstance(value, str):
            return value
        if field in _LABELS:
            return self._seen.get(value, value) if _own.get() is None else term(value)
        if field in _AS_SEEN or (field in _NAMES and value in self._seen):
            return self._seen.get(value, value)
        return term(value) if field in _NAMES or field in _WORDS else value
