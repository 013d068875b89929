"""Every worksheet function as an xlwings UDF. This is the module to name in xlwings' UDF Modules."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import xlwings as xw

from xlhh import catalog
from xlhh.errors import InputError
from xlhh.sheets.manual import summary
from xlhh.sheets.registry import Function

from .excel.com import GridAccessor, spilled
from .excel.names import category, help_text, vba_name
from .formulas import evaluate, parameters


def _udf(function: Function) -> Callable[..., Any]:
    def udf(*arguments):  # type: ignore[no-untyped-def]  # xlwings takes type hints for converters
        return spilled(evaluate(function.name, arguments))

    # Every argument is optional to VBA, so that leaving one out gets our message and not a bare #VALUE!.
    helps = {vba_name(name): text for name, text in parameters(function).items()}
    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    signature = inspect.Signature([inspect.Parameter(name, kind, default=None) for name in helps])
    vars(udf)["__signature__"] = signature
    udf.__name__, udf.__doc__ = function.name, help_text(summary(function))
    declared = xw.ret("raw")(udf)
    for name, text in helps.items():
        declared = xw.arg(name, GridAccessor, doc=help_text(text))(declared)
    return xw.func(category=category(function.category))(declared)


def __getattr__(name: str) -> Callable[..., Any]:
    """A function is declared when it is first called, so that a formula does not wait for every subject."""
    if name.isupper():
        with suppress(InputError):
            return globals().setdefault(name, _udf(catalog.find_function(name)))
    raise AttributeError(f"module '{__name__}' has no attribute '{name}'")


def __dir__() -> list[str]:
    return list(catalog.functions())
