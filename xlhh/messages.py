"""What users read: whole sentences with named values, marked for gettext and translated at the edge.

    msg("{territory} has no figures for {year}.", territory=name, year=2020)
    plural("{n:,} row was left aside.", "{n:,} rows were left aside.", len(rows))

A `Message` is its English text, and remembers how it was made. Whatever writes to a cell, a dialog or a
terminal passes it through `render`. Concatenation and f-strings give plain text, which stays English:
write one template for each variant of a sentence, and join whole sentences with `sentences`.
"""

from __future__ import annotations

import gettext
import string
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from numbers import Real
from pathlib import Path
from typing import Any

_LISTED = 5
_language: ContextVar[str] = ContextVar("language", default="en")


class Message(str):
    """English text that can be said again in another language."""

    forms: tuple[str, ...]
    """The template; or its singular and plural, chosen by the value `n`; or none, for joined values."""
    values: Mapping[str, Any]

    def __new__(cls, forms: tuple[str, ...], values: Mapping[str, Any]) -> Message:
        if forms:
            text = forms[-1 if values.get("n") != 1 else 0].format_map(values)
        else:
            text = values["separator"].join(map(str, values["parts"]))
        self = super().__new__(cls, text)
        self.forms, self.values = forms, values
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Message, (self.forms, self.values)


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


def render(text: object) -> str:
    """A message in the language in use. Anything else, such as a user's own label, stays as it is."""
    if not isinstance(text, Message) or _language.get() == "en":
        return str(text)
    if not text.forms:
        return str(text.values["separator"].join(map(render, text.values["parts"])))
    catalogue = _catalogue(_language.get())
    if len(text.forms) == 1:
        template = catalogue.gettext(text.forms[0])
    else:
        template = catalogue.ngettext(text.forms[0], text.forms[1], text.values["n"])
    return _Formatter(catalogue.info()).vformat(template, (), text.values)


@contextmanager
def in_language(language: str) -> Iterator[None]:
    """Render the block's messages in this language."""
    token = _language.set(language)
    try:
        yield
    finally:
        _language.reset(token)


@cache
def _catalogue(language: str) -> gettext.NullTranslations:
    return gettext.translation("xlhh", Path(__file__).with_name("locale"), [language], fallback=True)


class _Formatter(string.Formatter):
    """Fills a template in, with the number format that the catalogue's header states."""

    def __init__(self, header: Mapping[str, str]) -> None:
        self._marks = {ord("."): header.get("x-decimal-mark", "."), ord(","): header.get("x-group-mark", ",")}

    def format_field(self, value: object, format_spec: str) -> str:
        if isinstance(value, Real):
            return format(value, format_spec).translate(self._marks)
        return format(render(value) if isinstance(value, Message) else value, format_spec)
