"""PC-Axis, after Statistics Sweden's PX-file format specification (AXIS-VERSION 2013)."""

from __future__ import annotations

import math
import re

from xlhh.errors import InputError
from xlhh.messages import msg
from xlhh.tables.formats.cubes import Variable, long_table, size_of
from xlhh.tables.grid import Grid

Keywords = dict[tuple[str, ...], list[str]]

_PX_DATA = re.compile(r"(?:^|;)[ \t\r\n]{0,99}DATA\s*=", re.MULTILINE)
_TITLES = {("CONTENTS",), ("TITLE",), ("REFPERIOD",), ("REFPERIOD(",)}
_PX_START = re.compile(r'\s*[A-Z-]+(?:\[\w+\])?\s*=\s*["\w]')
_PX_TOKEN = re.compile(r'"[^"]*"|[;=,]|[^";=,\s]+')
_PX_VALUE = re.compile(r'"[^"]*"|[^\s;,"]+')


def recognises(text: str) -> bool:
    """Whether a text starts with a PC-Axis keyword and lists the values of a variable."""
    return bool(_PX_START.match(text)) and "VALUES(" in text


def read(text: str, name: str) -> Grid:
    """The table of a .px file, in its main language."""
    start = _PX_DATA.search(text)
    if start is None:
        raise InputError(msg("{file} is incomplete: it has no DATA.", file=name), msg("Download it again."))
    keywords = _keywords(text[: start.start() + 1])
    variables = [
        _variable(keywords, own) for side in ("STUB", "HEADING") for own in keywords.get((side,), [])
    ]
    size = size_of(variables, name)
    tokens = _PX_VALUE.findall(text, start.end())
    keys = [keywords[key] for variable in variables if (key := ("KEYS(", variable.header, ")")) in keywords]
    values = _sparse(tokens, variables, keys, size, name) if keys else list(map(_number, tokens))
    titles = [value for key, own in keywords.items() if key[:1] in _TITLES for value in own[:1]]
    return long_table(variables, values, "".join(keywords.get(("UNITS",), [])), titles, name)


def _variable(keywords: Keywords, name: str) -> Variable:
    labels, codes = (keywords.get((key, name, ")"), []) for key in ("VALUES(", "CODES("))
    is_contents = [name] == keywords.get(("CONTVARIABLE",))
    units = ["".join(keywords.get(("UNITS(", label, ")"), [])) for label in labels] if is_contents else []
    return Variable(name, labels, codes, units)


def _sparse(
    tokens: list[str], variables: list[Variable], keys: list[list[str]], size: int, name: str
) -> list[object]:
    """With KEYS, each row starts with its labels or codes, and rows of zeros are left out."""
    places = [
        {text: at for at, text in enumerate(variable.codes if key == ["CODES"] else variable.labels)}
        for variable, key in zip(variables, keys, strict=False)
    ]
    width = math.prod(len(variable.labels) for variable in variables[len(keys) :])
    values: list[object] = [0.0] * size
    for start in range(0, len(tokens), len(keys) + width):
        row, line = 0, tokens[start : start + len(keys) + width]
        for variable, own, token in zip(variables, places, line, strict=False):
            if (key := token.strip('"').strip()) not in own or len(line) < len(keys) + width:
                cause = msg(
                    "{file} is damaged: the row of '{key}' does not fit its labels.", file=name, key=key
                )
                raise InputError(cause, msg("Download it again."))
            row = row * len(variable.labels) + own[key]
        values[row * width : (row + 1) * width] = map(_number, line[len(keys) :])
    return values


def _keywords(head: str) -> Keywords:
    """Each keyword's list of texts. Quoted pieces without a comma between them are one text."""
    keywords: Keywords = {}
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


def _number(token: str) -> object:
    """Dots stand for missing figures, and a dash for zero."""
    try:
        return float(token)
    except ValueError:
        return 0.0 if token.strip('"') == "-" else token.strip('"') or None
