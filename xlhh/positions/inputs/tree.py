"""The hierarchy of positions, as the paper has it or as the user types it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from xlhh.arrays import Floats
from xlhh.errors import InputError
from xlhh.messages import listing, msg
from xlhh.positions.inputs.aliases import PAPER_POSITIONS, position_named
from xlhh.positions.inputs.wording import filled_twice
from xlhh.positions.model.tree import Split, Tree
from xlhh.settings import items, key
from xlhh.tables import Records

PAPER_TREES = {
    "1": """1 = 2 | 4; 2 = 3 | SIN0; 3 = MAR0 | MAR+; 4 = 5 | 6; 5 = COH0 | COH+; 6 = CHLD | 7;
        7 = SIN+ | 8; 8 = INST | OTHR""",
    "2": """a = b | d; b = MAR+ | c; c = COH+ | SIN+; d = CHLD | e; e = SIN0 | f; f = COH0 | g;
        g = MAR0 | h; h = INST | OTHR""",
}


class Fork(NamedTuple):
    """A split as typed. Each side is a position or another split."""

    name: str
    first: str
    second: str
    cell: str = ""


def read_forks(text: str | None, records: Records | None = None) -> list[Fork]:
    """The user's own splits, from the setting or from a table; none if the tree is built in."""
    if records is not None and len(records):
        if text:
            raise filled_twice("tree", records.name)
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
        cause = msg(
            "The paper's tree {number} has no place for {positions}.", number=text, positions=listing(foreign)
        )
        raise InputError(cause, msg("Clear it, or give your own tree."), setting="tree")
    order = np.argsort(-sizes, kind="stable").tolist() if len(positions) > 2 else [0, 1]
    splits = (Split(str(n + 1), (order[n],), tuple(order[n + 1 :])) for n in range(len(order) - 1))
    return Tree(tuple(positions), tuple(splits))


def paper_tree(number: str, positions: Sequence[str] = PAPER_POSITIONS) -> Tree:
    """The paper's first or second specification."""
    return _grow(_parse(PAPER_TREES[number]), positions, prune=True)


def _parse(text: str) -> list[Fork]:
    forks: list[Fork] = []
    for part in items(text, commas=False):
        name, _, sides = part.rpartition("=")
        if sides.count("|") != 1:
            raise InputError(
                msg("{setting} cannot hold '{value}'.", setting="tree", value=part[:60]),
                msg("Give 1, 2, or splits such as: top = alone | rest; rest = partner | other."),
                setting="tree",
            )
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
        cause = msg("The tree has the split '{name}' inside itself.", name=apart[0].name)
        raise _fault(apart[0], cause, msg("Hang it from another split."))
    if absent := [position for index, position in enumerate(positions) if index not in reached]:
        cause = msg("The tree has no place for {positions}.", positions=listing(absent))
        raise _fault(root, cause, msg("Put every position of the data in it."))
    return Tree(tuple(positions), tuple(split for split in found.values() if split))


def _by_name(forks: Iterable[Fork], positions: Sequence[str]) -> dict[str, Fork]:
    named: dict[str, Fork] = {}
    sides: set[str] = set()
    for fork in forks:
        if not (fork.name and fork.first and fork.second):
            cause = msg("The tree has a split that lacks its name or one of its two sides.")
            raise _fault(fork, cause, msg("Fill it in."))
        if key(fork.name) in named or position_named(fork.name, positions) in positions:
            cause = msg("The tree uses the name '{name}' for two things.", name=fork.name)
            raise _fault(fork, cause, msg("Give the split its own name."))
        named[key(fork.name)] = fork
    for fork in named.values():
        for side in (fork.first, fork.second):
            meaning = key(side) if key(side) in named else position_named(side, positions) or side
            if meaning in sides:
                cause = msg("The tree has '{name}' on two sides.", name=side)
                raise _fault(fork, cause, msg("Put each position and split in one place."))
            sides.add(meaning)
    return named


def _root(forks: Sequence[Fork]) -> Fork:
    sides = {key(side) for fork in forks for side in (fork.first, fork.second)}
    roots = [fork for fork in forks if key(fork.name) not in sides]
    remedy = msg("Every split but one must be a side of another.")
    if not roots:
        raise _fault(forks[-1], msg("The tree has no split at its top."), remedy)
    if len(roots) > 1:
        cause = msg("The tree has the splits {names} at its top.", names=listing(fork.name for fork in roots))
        raise _fault(roots[-1], cause, remedy)
    return roots[0]


def _leaf(name: str, parent: Fork, positions: Sequence[str], prune: bool) -> tuple[int, ...]:
    if (position := position_named(name, positions)) in positions:
        return (positions.index(position),)
    if not prune:
        cause = msg(
            "The tree names '{name}', which is neither a split nor a position of the data.", name=name
        )
        raise _fault(parent, cause, msg("The positions are {positions}.", positions=listing(positions, 25)))
    return ()


def _fault(fork: Fork, cause: str, remedy: str) -> InputError:
    return InputError(cause, remedy, fork.cell, setting="tree")
