"""A worksheet function, declared once for cells, the command line, Python and the manual."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import pandas as pd

from xlhh.errors import InputError
from xlhh.messages import msg
from xlhh.notices import Notice, collect_warnings
from xlhh.settings import Entry, Setting, Settings, ValueType, is_blank
from xlhh.sheets.declarations import Parameter, require_match
from xlhh.sheets.frames import Columns
from xlhh.sheets.options import locating, resolve_options, setting_cells, settings_entries
from xlhh.sheets.wording import by_severity
from xlhh.tables import Grid, Records, Schema, Table, read_records, read_table, to_grid
from xlhh.tables.tidy.selection import selecting_together

Compute = Callable[..., pd.DataFrame | Columns]
Declared = TypeVar("Declared", bound=Compute)
SETTINGS_HELP = msg("Two columns: the names of settings and their values.")
_PARSED: dict[ValueType, type] = {
    "number": float,
    "integer": int,
    "year": int,
    "yes/no": bool,
    "choice": str,
    "text": str,
    "years": tuple,
    "year=number": dict,
}


@dataclass(frozen=True)
class Argument:
    """A table, which has `read`, or a single value, which has `rule`."""

    name: str
    help: str
    optional: bool
    read: Callable[[object, Settings], object] | None = None
    rule: Setting | None = None
    gives: type | None = None
    """What `read` returns, for checking the declaration."""

    @property
    def is_table(self) -> bool:
        """Whether the argument is a range rather than a single value."""
        return self.read is not None

    @property
    def parameter(self) -> Parameter:
        """What the function must take."""
        if self.rule is None:
            return Parameter(self.name, self.gives, self.optional, self.optional)
        may_be_none = self.optional and self.rule.default is None
        return Parameter(self.name, _PARSED[self.rule.type], self.optional, may_be_none)


def table(
    name: str, help: str, schema: Schema | Callable[[Settings], Schema] | None, optional: bool = False
) -> Argument:
    """An argument that arrives as a `Table`. Its schema may depend on the settings."""

    def read(source: object, options: Settings) -> object:
        return read_table(source, schema(options) if callable(schema) else schema, name, options)

    return Argument(name, help, optional, read, gives=Table)


def records(
    name: str, help: str, optional: bool = False, aliases: Mapping[str, tuple[str, ...]] | None = None
) -> Argument:
    """An argument that arrives as `Records`: a list with named columns."""
    return Argument(
        name,
        help,
        optional,
        lambda source, options: read_records(source, name, options, aliases or {}),
        gives=Records,
    )


def grid(name: str, help: str, optional: bool = False) -> Argument:
    """An argument that arrives as an unread `Grid`; the settings then hold the reading settings too."""
    return Argument(name, help, optional, lambda source, options: to_grid(source, name, options), gives=Grid)


def value(name: str, type: ValueType, help: str, **bounds: Any) -> Argument:
    """A required single value."""
    return Argument(name, help, False, rule=Setting(name, type, None, help, **bounds))


def optional_value(rule: Setting) -> Argument:
    """A single value that has a default."""
    return Argument(rule.name, rule.help, True, rule=rule)


@dataclass(frozen=True)
class Result:
    """What a call gives on every route."""

    table: pd.DataFrame | Columns
    warnings: tuple[Notice, ...]
    """Warnings first, then notes."""

    @cached_property
    def frame(self) -> pd.DataFrame:
        """The result, with its rows numbered from 0."""
        if isinstance(self.table, dict):
            return pd.DataFrame(self.table, copy=False)
        return self.table.reset_index(drop=True)

    @property
    def height(self) -> int:
        """The number of rows under the header."""
        return len(next(iter(self.table.values())) if isinstance(self.table, dict) else self.table)

    def rows(self) -> list[list[Any]]:
        """The header and the rows, with missing values as they are."""
        if isinstance(self.table, dict):
            return [
                list(self.table),
                *map(list, zip(*(c.tolist() for c in self.table.values()), strict=True)),
            ]
        return [list(map(str, self.table.columns)), *self.table.to_numpy(dtype=object).tolist()]


@dataclass(frozen=True)
class Function:
    """`compute` takes the parsed arguments by name, and `settings`. Every function ends with `[settings]`."""

    name: str
    category: str
    arguments: tuple[Argument, ...]
    settings: tuple[Setting, ...]
    columns: tuple[str, ...]
    """The result's columns. One in <angle brackets> stands for columns that depend on the data."""
    compute: Compute

    @property
    def description(self) -> str:
        """The whole help text."""
        return inspect.getdoc(self.compute) or ""

    @property
    def summary(self) -> str:
        """The help text's first paragraph, on one line."""
        return " ".join(self.description.split("\n\n")[0].split())

    @property
    def signature(self) -> str:
        """As in the manual: NAME(data, [optional], [settings])."""
        names = [f"[{argument.name}]" if argument.optional else argument.name for argument in self.arguments]
        return f"{self.name}({', '.join([*names, '[settings]'])})"

    def call(
        self,
        given: Mapping[str, object],
        entries: Iterable[Entry] = (),
        cells: Mapping[str, str] | None = None,
    ) -> Result:
        """Run on arguments by name, `settings` among them. `cells` are the addresses of single values."""
        with collect_warnings() as warnings, selecting_together(warnings):
            tables = [argument.name for argument in self.arguments if argument.is_table]
            entries = [*settings_entries(given.get("settings"), self.settings), *entries]
            settings, options = resolve_options(self.settings, tables, entries)
            with locating({**setting_cells(self.settings, entries), **(cells or {})}):
                parsed = {
                    argument.name: self._parse(argument, given.get(argument.name), options, cells or {})
                    for argument in self.arguments
                }
                computed = self.compute(**parsed, settings=settings)
        return Result(computed, by_severity(warnings))

    def _parse(
        self, argument: Argument, given: object, options: Mapping[str, Settings], cells: Mapping[str, str]
    ) -> object:
        cell = cells.get(argument.name, "")
        if is_blank(given) and not argument.optional:
            raise InputError(
                msg("{function} needs {argument}.", function=self.name, argument=argument.name),
                msg("Call it as {signature}.", signature=self.signature),
                cell,
            )
        if argument.rule is not None:
            return argument.rule.parse(given, cell)
        assert argument.read is not None
        return None if is_blank(given) else argument.read(given, options[argument.name])


FUNCTIONS: dict[str, Function] = {}
"""What has been declared so far. `xlhh.catalog.functions()` loads every subject first."""


def worksheet_function(
    category: str, arguments: Sequence[Argument], columns: Sequence[str], settings: Sequence[Setting] = ()
) -> Callable[[Declared], Declared]:
    """Declare a function under its name in capitals, with its docstring as its help."""

    def declare(compute: Declared) -> Declared:
        require_match(compute, [argument.parameter for argument in arguments])
        name = compute.__name__.upper()
        FUNCTIONS[name] = Function(name, category, tuple(arguments), tuple(settings), tuple(columns), compute)
        return compute

    return declare
