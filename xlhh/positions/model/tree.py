"""A hierarchy of positions as a binary tree: shares to logits and back."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlhh.arrays import Floats
from xlhh.errors import InputError
from xlhh.messages import listing
from xlhh.positions.inputs.aliases import PAPER_POSITIONS, position_named
from xlhh.settings import key
from xlhh.tables import Records

PAPER_TREES = {
    "1": """1 = 2 | 4; 2 = 3 | SIN0; 3 = MAR0 | MAR+; 4 = 5 | 6; 5 = COH0 | COH+; 6 = CHLD | 7;
        7 = SIN+ | 8; 8 = INST | OTHR""",
    "2": """a = b | d; b = MAR+ | c; c = COH+ | SIN+; d = CHLD | e; e = SIN0 | f; f = COH0 | g;
        g = MAR0 | h; h = INST | OTHR""",
}
_FORM = "Give 1, 2, or splits such as: top = alone | rest; rest = partner | other."


class Fork(NamedTuple):
    """A split as typed. Each side is a position or another split."""

    name: str
    first: str
    second: str
    cell: str = ""


class Split(NamedTuple):
    """Two sets of positions. Its logit is ln(persons in the first / persons in the second)."""

    name: str
    first: tuple[int, ...]
    second: tuple[int, ...]


@dataclass(frozen=True)
class Tree:
    """The splits, each before those within it. Arrays have the position or the split as first axis."""

    positions: tuple[str, ...]
    splits: tuple[Split, ...]

    @property
    def labels(self) -> list[int | str]:
        """The splits' names as results show them."""
        return [int(split.name) if split.name.isdecimal() else split.name for split in self.splits]

    def sides(self, persons: Floats) -> tuple[Floats, Floats]:
        """The persons on the first and on the second side of each split."""
        return (
            np.stack([persons[list(split.first)].sum(axis=0) for split in self.splits]),
            np.stack([persons[list(split.second)].sum(axis=0) for split in self.splits]),
        )

    def logits(self, shares: Floats) -> Floats:
        """Equations (1)-(8). Infinite where one side is empty, and 0 where both are."""
        first, second = self.sides(shares)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(first + second == 0, 0.0, np.log(first) - np.log(second))

    def shares(self, logits: Floats) -> Floats:
        """Equations (13)-(21): a share is the product of the fractions on the way down to its position."""
        with np.errstate(over="ignore"):
            fractions = 1 / (1 + np.exp(-logits))
        within: dict[frozenset[int], Floats] = {}
        for split, fraction in zip(self.splits, fractions, strict=True):
            whole = within.get(frozenset(split.first + split.second), 1.0)
            first = within[frozenset(split.first)] = whole * fraction
            within[frozenset(split.second)] = whole - first
        return np.stack([within[frozenset([position])] for position in range(len(self.positions))])

    def describe(self, side: Sequence[int]) -> str:
        """One side of a split, in words."""
        return ", ".join(self.positions[position] for position in sorted(side))


def read_forks(text: str | None, records: Records | None = None) -> list[Fork]:
    """The user's own splits, from the setting or from a table; none if the tree is built in."""
    if records is not None and len(records):
        if text:
            raise InputError(f"tree is set, and the table {records.name} is filled in too.", "Clear one.")
        records.require("split", "first", "second")
        rows = zip(*(records.text(column) for column in ("split", "first", "second")), strict=True)
        return [Fork(a, b, c, records.cell(index, "split")) for index, (a, b, c) in enumerate(rows)]
    return [] if not text or text in PAPER_TREES else _parse(text)


def leaves(forks: Sequence[Fork]) -> list[str]:
    """The sides that are not splits."""
    names = {key(fork.name) for fork in forks}
    return [side for fork in forks for side in (fork.first, fork.second) if side and key(side) not in names]


def choose_tree(positions: Sequence[str], text: str | None, forks: Sequence[Fork], sizes: Floats) -> Tree:
    """The user's tree; or one of the paper's, less the positions that the data lack; or largest first."""
    if forks:
        return _grow(forks, positions, prune=False)
    if not (foreign := [position for position in positions if position not in PAPER_POSITIONS]):
        return paper_tree(text or "1", positions)
    if text:
        raise InputError(
            f"tree is {text}, which has no place for {listing(foreign)}.", "Clear it, or give your own tree."
        )
    order = np.argsort(-sizes, kind="stable").tolist() if len(positions) > 2 else [0, 1]
    splits = (Split(str(n + 1), (order[n],), tuple(order[n + 1 :])) for n in range(len(order) - 1))
    return Tree(tuple(positions), tuple(splits))


def paper_tree(number: str, positions: Sequence[str] = PAPER_POSITIONS) -> Tree:
    """The paper's first or second specification."""
    return _grow(_parse(PAPER_TREES[number]), positions, prune=True)


def _parse(text: str) -> list[Fork]:
    forks: list[Fork] = []
    for part in filter(None, map(str.strip, text.split(";"))):
        name, _, sides = part.rpartition("=")
        if sides.count("|") != 1:
            raise InputError(f"tree cannot hold '{part[:60]}'.", _FORM)
        first, second = map(str.strip, sides.split("|"))
        forks.append(Fork(name.strip() or str(len(forks) + 1), first, second))
    return forks


def _grow(forks: Sequence[Fork], positions: Sequence[str], prune: bool) -> Tree:
    named = _by_name(forks, positions)
    found: dict[str, Split | None] = {}

    def under(name: str, parent: Fork) -> tuple[int, ...]:
        if (fork := named.get(key(name))) is None:
            return _leaf(name, parent, positions, prune)
        found[key(name)] = None
        first, second = under(fork.first, fork), under(fork.second, fork)
        found[key(name)] = Split(fork.name, first, second) if first and second else None
        return first + second

    root = _root(forks)
    reached = under(root.name, root)
    if apart := [fork for fork in forks if key(fork.name) not in found]:
        raise _fault(
            apart[0], f"has the split '{apart[0].name}' inside itself", "Hang it from another split."
        )
    if absent := [position for index, position in enumerate(positions) if index not in reached]:
        raise _fault(root, f"has no place for {listing(absent)}", "Put every position of the data in it.")
    return Tree(tuple(positions), tuple(split for split in found.values() if split))


def _by_name(forks: Iterable[Fork], positions: Sequence[str]) -> dict[str, Fork]:
    named: dict[str, Fork] = {}
    sides: set[str] = set()
    for fork in forks:
        if not (fork.name and fork.first and fork.second):
            raise _fault(fork, "has a split that lacks its name or one of its two sides", "Fill it in.")
        if key(fork.name) in named or position_named(fork.name, positions) in positions:
            raise _fault(fork, f"uses the name '{fork.name}' for two things", "Give the split its own name.")
        named[key(fork.name)] = fork
    for fork in named.values():
        for side in (fork.first, fork.second):
            meaning = key(side) if key(side) in named else position_named(side, positions) or side
            if meaning in sides:
                raise _fault(fork, f"has '{side}' on two sides", "Put each position and split in one place.")
            sides.add(meaning)
    return named


def _root(forks: Sequence[Fork]) -> Fork:
    sides = {key(side) for fork in forks for side in (fork.first, fork.second)}
    roots = [fork for fork in forks if key(fork.name) not in sides]
    if len(roots) != 1:
        tops = f"the splits {listing(fork.name for fork in roots)}" if roots else "no split"
        remedy = "Every split but one must be a side of another."
        raise _fault((roots or forks)[-1], f"has {tops} at its top", remedy)
    return roots[0]


def _leaf(name: str, parent: Fork, positions: Sequence[str], prune: bool) -> tuple[int, ...]:
    if (position := position_named(name, positions)) in positions:
        return (positions.index(position),)
    if not prune:
        remedy = f"The positions are {listing(positions, 25)}."
        raise _fault(parent, f"names '{name}', which is neither a split nor a position of the data", remedy)
    return ()


def _fault(fork: Fork, what: str, remedy: str) -> InputError:
    return InputError(f"{'The ' if fork.cell else ''}tree {what}.", remedy, fork.cell)
