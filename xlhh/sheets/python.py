"""A worksheet function as a Python function."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Callable
from inspect import Parameter

import pandas as pd

from xlhh.errors import XlhhWarning
from xlhh.settings import Entry
from xlhh.sheets.manual import explain
from xlhh.sheets.registry import Argument, Function
from xlhh.sheets.wording import worded


def as_python(function: Function) -> Callable[..., pd.DataFrame]:
    """Arguments by position or name, settings as keywords. Warnings are issued and kept in `attrs`."""
    signature = inspect.Signature(
        [
            *map(_parameter, function.arguments),
            Parameter("settings", Parameter.POSITIONAL_OR_KEYWORD, default=None),
            Parameter("keywords", Parameter.VAR_KEYWORD),
        ],
        return_annotation=pd.DataFrame,
    )

    def call(*args: object, **kwargs: object) -> pd.DataFrame:
        given = signature.bind(*args, **kwargs).arguments
        entries = [Entry(name, value) for name, value in given.pop("keywords", {}).items()]
        result = function.call(given, entries)
        for notice in result.warnings:
            warnings.warn(worded(notice), XlhhWarning, stacklevel=2)
        result.frame.attrs["warnings"] = [worded(notice) for notice in result.warnings]
        return result.frame

    call.__name__ = call.__qualname__ = function.name.lower()
    call.__module__, call.__doc__ = "xlhh", explain(function)
    call.__signature__ = signature  # type: ignore[attr-defined]
    return call


def _parameter(argument: Argument) -> Parameter:
    default = argument.rule.default if argument.rule else None
    return Parameter(
        argument.name,
        Parameter.POSITIONAL_OR_KEYWORD,
        default=default if argument.optional else Parameter.empty,
    )
