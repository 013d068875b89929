"""Whether a worksheet function's declaration matches the Python function under it."""

from __future__ import annotations

import inspect
import typing
from collections.abc import Callable, Sequence
from itertools import pairwise
from types import NoneType, UnionType
from typing import Any, NamedTuple


class Parameter(NamedTuple):
    """What a declared argument hands to the function."""

    name: str
    type: type | None
    """None if the argument has a reader of its own."""
    optional: bool
    may_be_none: bool


def require_match(compute: Callable[..., object], declared: Sequence[Parameter]) -> None:
    """Raise a TypeError unless names, order, types and optional arguments agree."""
    if fault := next(iter(_faults(compute, declared)), None):
        raise TypeError(f"{compute.__name__.upper()} does not match its declaration: {fault}.")


def _faults(compute: Callable[..., object], declared: Sequence[Parameter]) -> typing.Iterator[str]:
    parameters, names = inspect.signature(compute).parameters, [*(one.name for one in declared), "settings"]
    if list(parameters) != names:
        yield f"it takes ({', '.join(parameters)}), not ({', '.join(names)})"
    for earlier, later in pairwise(declared):
        if earlier.optional and not later.optional:
            yield f"the required {later.name} follows the optional {earlier.name}"
    hints = typing.get_type_hints(compute)
    for one in declared:
        if one.name not in hints:
            yield f"{one.name} has no type"
        types = _members(hints[one.name])
        if (NoneType in types) != one.may_be_none:
            yield f"{one.name} is {'None if omitted' if one.may_be_none else 'never None'}, unlike its type"
        if one.type is not None and types - {NoneType} != {one.type}:
            yield f"{one.name} arrives as {one.type.__name__}"
        if parameters[one.name].default is not inspect.Parameter.empty:
            yield f"{one.name} has a default of its own, which would never be used"


def _members(hint: Any) -> set[Any]:
    origin = typing.get_origin(hint)
    if origin in (UnionType, typing.Union):
        return set().union(*map(_members, typing.get_args(hint)))
    if origin is typing.Literal:
        return {type(choice) for choice in typing.get_args(hint)}
    return {dict if origin is not None and issubclass(dict, origin) else origin or hint}
