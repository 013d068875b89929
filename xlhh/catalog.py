"""Every worksheet function and every kind of workbook, gathered from the subjects."""

from __future__ import annotations

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

from xlhh.errors import InputError, suggestion
from xlhh.messages import msg
from xlhh.settings import named
from xlhh.sheets.registry import FUNCTIONS, Function

if TYPE_CHECKING:
    from xlhh.sheets.kind import Kind

_WITH_FUNCTIONS = ("sheets", "sizes", "labour", "population", "positions")
_WITH_WORKBOOKS = ("sizes", "labour", "population", "positions", "microsim", "outlook")


@cache
def functions() -> dict[str, Function]:
    """The functions by name, subject by subject."""
    for package in _WITH_FUNCTIONS:
        import_module(f"xlhh.{package}.functions")
    ordered = sorted(
        FUNCTIONS.values(), key=lambda f: _WITH_FUNCTIONS.index(f.compute.__module__.split(".")[1])
    )
    return {function.name: function for function in ordered}


@cache
def kinds() -> dict[str, Kind]:
    """The templates by name."""
    functions()
    return {package: import_module(f"xlhh.{package}.workbook").KIND for package in _WITH_WORKBOOKS}


def find_function(name: str) -> Function:
    """A function by its name, in any case. The subjects after its own are not loaded."""
    for package in _WITH_FUNCTIONS:
        import_module(f"xlhh.{package}.functions")
        if name.upper() in FUNCTIONS:
            return FUNCTIONS[name.upper()]
    raise InputError(msg("There is no function called '{name}'.", name=name), suggestion(name, functions()))


def find_kind(name: str) -> Kind:
    """A template by its name, in any case and any language."""
    if (found := named(name, kinds())) is None:
        raise InputError(msg("There is no template called '{name}'.", name=name), suggestion(name, kinds()))
    return kinds()[found]
