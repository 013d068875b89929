"""The text of xlhh/__init__.pyi, from which editors and type checkers learn the functions."""

from __future__ import annotations

import ast
import textwrap
from collections.abc import Iterable, Iterator
from keyword import iskeyword

from xlhh.settings import Setting
from xlhh.sheets.registry import Argument, Function
from xlhh.tables import READ_SETTINGS

_HEAD = """\
# Written by `python -m tests.generate`.
import os as _os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, TypeAlias, TypedDict, Unpack

import numpy as np
import pandas as pd

from xlhh.errors import FitError as FitError
from xlhh.errors import InputError as InputError
from xlhh.errors import XlhhError as XlhhError
from xlhh.errors import XlhhWarning as XlhhWarning

__version__: str
_Table: TypeAlias = (
    pd.DataFrame | pd.Series[Any] | np.ndarray | Sequence[Any] | Mapping[Any, Any] | str | _os.PathLike[str]
)
"""
_TYPES = {
    "number": "float",
    "integer": "int",
    "year": "int",
    "yes/no": 'bool | Literal["yes", "no"]',
    "text": "str | float | Sequence[Any] | Mapping[Any, Any]",
    "years": "int | str | Iterable[int]",
    "year=number": "str | Mapping[int, float]",
}


def stub(functions: Iterable[Function], source: str) -> str:
    """The public functions that `source`, the package's __init__.py, defines; and the worksheet functions."""
    reading = [f"    {setting.name}: {_type(setting)} | None" for setting in READ_SETTINGS]
    parts = [_HEAD, "\n".join(["class _Reading(TypedDict, total=False):", *reading, ""])]
    for node in ast.parse(source).body:
        if isinstance(node, ast.FunctionDef) and not node.name.startswith("_"):
            node.body = node.body[:1]
            parts.append(ast.unparse(node) + "\n")
    return "\n".join([*parts, *map(_definition, functions)]).rstrip()


def _definition(function: Function) -> str:
    parameters = [*map(_argument, function.arguments), "settings: _Table | None = None"]
    if keywords := list(_keywords(function)):
        parameters += ["*", *keywords]
    lines = "".join(f"    {parameter},\n" for parameter in [*parameters, "**reading: Unpack[_Reading]"])
    summary = function.summary.replace("\\", "\\\\").replace('"', "'")
    help = textwrap.fill(f'"""{summary}"""', 110, initial_indent=" " * 4, subsequent_indent=" " * 4)
    return f"def {function.name.lower()}(\n{lines}) -> pd.DataFrame:\n{help}\n"


def _argument(argument: Argument) -> str:
    kind = _type(argument.rule) if argument.rule else "_Table"
    return f"{argument.name}: {kind} | None = ..." if argument.optional else f"{argument.name}: {kind}"


def _keywords(function: Function) -> Iterator[str]:
    taken = {argument.name for argument in function.arguments} | {setting.name for setting in READ_SETTINGS}
    for setting in function.settings:
        for name in (setting.name, *setting.formerly):
            if name not in taken and name.isidentifier() and not iskeyword(name):
                taken.add(name)
                yield f"{name}: {_type(setting)} | None = ..."


def _type(setting: Setting) -> str:
    if setting.type != "choice":
        return _TYPES[setting.type]
    choices = [f'"{choice}"' for choice in setting.choices]
    return f"Literal[{', '.join([*choices, *filter(str.isdecimal, setting.choices)])}]"
