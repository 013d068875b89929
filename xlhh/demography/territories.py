"""Finding one table's territories in another. Rates may serve another territory; counts never do."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlhh.arrays import ALL
from xlhh.errors import InputError, suggestion
from xlhh.messages import listing, msg
from xlhh.notices import note, warn
from xlhh.tables import Table, fold

_CODE = re.compile(r"\d{2,5} +(?=[^\W\d])")


def _uncoded(name: str) -> str:
    return fold(name[code.end() :] if (code := _CODE.match(name)) else name)


class Names:
    """Finds a territory's place in a list, whatever the case and accents that its name is typed with."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = names
        self._places = {fold(name): index for index, name in enumerate(names)}
        self._places |= {name: index for index, name in enumerate(names)}
        plain = [_uncoded(name) for name in names]
        counts = Counter(plain)
        self._uncoded = {name: index for index, name in enumerate(plain) if counts[name] == 1}

    def find(self, given: str) -> int | None:
        """The place, or None. A code before one of the two names, as in 12 Galicia, is overlooked."""
        place = self._places.get(given, self._places.get(fold(given)))
        if place is None and _CODE.match(given):
            return self._places.get(_uncoded(given)) if _uncoded(given) in self._uncoded else None
        return self._uncoded.get(fold(given)) if place is None else place

    def index(self, given: str, cell: str = "", setting: str = "") -> int:
        """The place, or an error that suggests a name."""
        if (index := self.find(given)) is None:
            cause = msg("The data have no territory called '{name}'.", name=given)
            raise InputError(cause, suggestion(given, self._names), cell, setting=setting)
        return index


def match_territories(wanted: Sequence[str], offered: Sequence[str]) -> list[int | None]:
    """Where each wanted territory is among those offered. A lone unnamed territory matches any lone one."""
    if len(wanted) == len(offered) == 1 and ALL in (*wanted, *offered):
        return [0]
    names = Names(offered)
    places = list(map(names.find, wanted))
    # Two places of one name, told apart by their codes, must not both take that name's figures.
    shared = Counter(map(_uncoded, wanted))
    exact = [
        at is not None and fold(offered[at]) == fold(name) for name, at in zip(wanted, places, strict=True)
    ]
    return [
        at if same or shared[_uncoded(name)] == 1 else None
        for name, at, same in zip(wanted, places, exact, strict=True)
    ]


class Pair(NamedTuple):
    """A territory of the results, and its places among those of the rates and of the population."""

    name: str
    rates: int
    population: int
    own: bool = True
    """Whether the rates are this territory's."""


def pair_territories(rates: Table, population: Table) -> list[Pair]:
    """The territories that have both rates or shares, and a population.

    One set of rates whose territory the population lacks serves all of the population's territories.
    """
    wanted, offered = rates.labels("territory"), population.labels("territory")
    places = match_territories(wanted, offered)
    pairs = [
        Pair(offered[at] if name == ALL else name, index, at)
        for index, (name, at) in enumerate(zip(wanted, places, strict=True))
        if at is not None
    ]
    if not pairs and len(wanted) == 1:
        _report_lending(rates, offered)
        return [Pair(name, 0, at, False) for at, name in enumerate(offered)]
    if lacking := [name for name, at in zip(wanted, places, strict=True) if at is None]:
        if not pairs:
            raise _lacking(population, lacking)
        warn(_left_out(population, lacking), population.cell())
    if len(pairs) < len(offered):
        used = set(places)
        note(_left_out(rates, [name for at, name in enumerate(offered) if at not in used]))
    return pairs


def serving(table: Table, territories: Sequence[str]) -> Table:
    """Rates for each territory in turn, or the one set that serves them all."""
    own = table.labels("territory")
    if len(own) == 1:
        others = [name for name in territories if fold(name) != fold(own[0])]
        if others and ALL not in (own[0], territories[0]):
            _report_lending(table, others)
        return table
    table, lacking = _in_order(table, territories)
    if lacking:
        raise _lacking(table, lacking, own)
    return table


def belonging(table: Table, territories: Sequence[str]) -> Table:
    """Counts for each territory in turn. Those that the table lacks have none."""
    own = table.labels("territory")
    if len(own) == len(territories) == 1 and ALL in (own[0], territories[0]):
        return table
    matched, lacking = _in_order(table, territories)
    if len(lacking) == len(territories):
        raise table.error(
            msg("The table {table} has no figures for {names}.", table=table.name, names=listing(lacking)),
            msg("Give it a territory column with the population's names: counts cannot be borrowed."),
        )
    if lacking:
        warn(
            msg(
                "The table {table} has no figures for {names}, where it is taken as zero.",
                table=table.name,
                names=listing(lacking),
            )
        )
    return matched


def only(table: Table, territories: Sequence[str | None]) -> Table:
    """The rows of these territories, spelt as the table has them, in the table's order."""
    if not table.has("territory"):
        return table
    wanted = set(territories)
    kept = np.array([name in wanted for name in table.labels("territory")])
    return table.keep(kept[table.codes["territory"]])


def _report_lending(rates: Table, others: Sequence[str]) -> None:
    owner = rates.labels("territory")[0]
    if owner == ALL:
        note(
            msg(
                "The table {table} names no territory, so it serves {others}.",
                table=rates.name,
                others=listing(others),
            )
        )
    else:
        warn(
            msg(
                "The figures of {owner} in the table {table} are used for {others}.",
                owner=owner,
                table=rates.name,
                others=listing(others),
            )
        )


def _left_out(table: Table, names: Sequence[str]) -> str:
    return msg(
        "Left out, as the table {table} has no figures for them: {names}.",
        table=table.name,
        names=listing(names),
    )


def _lacking(table: Table, lacking: Sequence[str], own: Sequence[str] = ()) -> InputError:
    if table.has("territory") and ALL not in lacking:
        remedy = suggestion(lacking[0], own or table.labels("territory"))
    else:
        remedy = msg("Give both tables a territory column, or keep one territory in each.")
    cause = msg("The table {table} has no figures for {names}.", table=table.name, names=listing(lacking))
    return table.error(cause, remedy)


def _in_order(table: Table, territories: Sequence[str]) -> tuple[Table, list[str]]:
    """The table with exactly these territories, and those of them for which it has no figure."""
    if not table.has("territory"):
        return table, list(territories)
    matches = match_territories(table.labels("territory"), territories)
    places = np.array([-1 if at is None else at for at in matches])
    codes = places[table.codes["territory"]]
    found = set(codes[~np.isnan(table.values)].tolist())
    lacking = [name for at, name in enumerate(territories) if at not in found]
    if len(lacking) == len(territories):
        return table, lacking
    kept = table.keep(codes >= 0)
    axes = {**kept.axes, "territory": tuple(territories)}
    return replace(kept, axes=axes, codes={**kept.codes, "territory": codes[codes >= 0]}), lacking
