"""Which rows and columns of a sheet are an example's.

Data share labels, zeros and round numbers with an example by chance. So a row counts as the example's only
if all of it is, or if most of its *telling* figures are: those of three or more significant digits.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from xlhh.arrays import Bools, Floats, Ints
from xlhh.sheets.examples.fingerprints import BLANK, Codes, Fingerprint, encode

ENOUGH = 3
"""So many telling figures, or whole rows, are no coincidence."""
_NAMES = ("territory", "scenario")
_LABELS = (*_NAMES, "year", "sex", "age", "size", "order", "_id", "convergence", "generation")


@dataclass(frozen=True, eq=False)
class Match:
    """A sheet beside one version of its example. Both start in A1."""

    example: Fingerprint
    codes: Codes
    numbers: Floats

    @cached_property
    def filled(self) -> Bools:
        """The rows that hold something, but for the header."""
        filled = (self.codes != BLANK).any(axis=1)
        filled[filled.argmax()] = False
        return np.asarray(filled)

    @cached_property
    def same(self) -> Bools:
        """Which cells, in the example's columns, hold what it has at the same address."""
        return np.asarray(self._left == _fitted(self.example.codes, self._left.shape))

    @cached_property
    def copied(self) -> Ints:
        """For each row, the example's row that it equals, wherever that stood; or 0."""
        return self._joined(np.ones(len(self.example.header), dtype=bool))

    @cached_property
    def origin(self) -> Ints:
        """The same, with the rows that were renamed or retouched but keep the example's figures."""
        rows = np.arange(len(self.codes))
        telling = self.telling[:, : self._left.shape[1]] & self.figures
        kept = (telling & self.same).sum(axis=1)
        in_place = self.filled & (kept > 0) & (2 * kept >= telling.sum(axis=1))
        renamed = self._joined(~np.isin(self.example.header, _NAMES)) * telling.any(axis=1)
        near = np.where(self.copied > 0, 0, np.where(in_place, rows, renamed))
        # In a long table one figure agrees now and then; three in a row, or in successive rows, do not.
        agreeing = np.where(in_place, kept, telling.sum(axis=1))
        near[(agreeing < ENOUGH) & ~_in_runs((near > 0) | (self.copied > 0))] = 0
        if telling[(near > 0) | (self.copied > 0)].sum() < ENOUGH:
            near[:] = 0
        # Published figures under another name are the user's own.
        near[self.example.published[near] & ~self.named] = 0
        retouched = self.filled & (self.same.mean(axis=1) >= 0.9) & (rows < len(self.example.codes))
        if retouched.sum() > self.filled.sum() / 2:
            near = np.where(retouched, rows, near)
        return np.where(self.copied > 0, self.copied, near)

    @cached_property
    def own(self) -> Bools:
        """The rows that owe nothing to the example."""
        return self.filled & (self.origin == 0)

    @cached_property
    def figures(self) -> Bools:
        """Which of the example's columns hold figures rather than labels."""
        return np.array([not name.endswith(_LABELS) for name in self.example.header])

    @cached_property
    def telling(self) -> Bools:
        """The cells that hold a number of three or more significant digits."""
        size = np.abs(np.nan_to_num(_fitted(self.numbers, self._padded)))
        tens = 10 ** (np.log10(np.where(size > 0, size, 1)) % 1 + 1)
        return np.asarray(np.abs(tens - np.rint(tens)) > 1e-6)

    @cached_property
    def nonzero(self) -> Bools:
        """The rows with a figure other than zero."""
        return np.asarray(np.nan_to_num(_fitted(self.numbers, self._left.shape))[:, self.figures].any(axis=1))

    @cached_property
    def territories(self) -> Codes:
        """The territory of each of the example's rows; blank for its header, and if it has none."""
        if "territory" not in self.example.header:
            return np.zeros(len(self.example.codes), dtype=np.uint16)
        return np.append(np.uint16(BLANK), self.example.codes[1:, self.example.header.index("territory")])

    @cached_property
    def named(self) -> Bools:
        """The rows that carry one of the example's territories."""
        return self.carrying(self.territories)

    def carrying(self, names: Codes) -> Bools:
        """The rows in which one of these texts stands."""
        return np.asarray((np.isin(self.codes, names[names != BLANK]) & np.isnan(self.numbers)).any(axis=1))

    def evidence(self, rows: Bools) -> int:
        """The number of telling figures in these rows."""
        return int((self.telling[rows, : self.figures.size] & self.figures).sum())

    @cached_property
    def tail(self) -> Bools:
        """The example's last rows, if they end the sheet, in order, and its first row is gone."""
        rows = np.flatnonzero(self.filled)[::-1]
        expected = len(self.example.codes) - 1 - np.arange(rows.size)
        count = int(np.cumprod((self.copied[rows] == expected) & (expected > 0)).sum())
        tail = np.zeros(len(self.codes), dtype=bool)
        tail[rows[:count]] = count < len(self.example.codes) - 1
        return tail

    @property
    def _padded(self) -> tuple[int, int]:
        return len(self.codes), max(self.codes.shape[1], len(self.example.header))

    @cached_property
    def _left(self) -> Codes:
        return _fitted(self.codes, (len(self.codes), len(self.example.header)))

    def _joined(self, columns: Bools) -> Ints:
        """Rows matched on these columns of the example, found by their place or else by their header."""
        found = _lookup(self._left[:, columns], self.example.codes[:, columns])
        header = self.codes[(self.codes != BLANK).any(axis=1).argmax()].tolist()
        places = np.array([header.index(code) if code in header else -1 for code in self.example.codes[0]])
        there = columns & (places >= 0)
        moved = (places[columns] != np.flatnonzero(columns)).any()
        if moved and (there & self.figures).any() and there.sum() >= max(2, 0.6 * columns.sum()):
            by_header = _lookup(self.codes[:, places[there]], self.example.codes[:, there])
            found = np.where(found > 0, found, by_header)
        return found * self.filled


def match(cells: np.ndarray, examples: list[Fingerprint], english: Mapping[str, str] | None = None) -> Match:
    """The sheet beside the version of the example of which it holds most."""
    codes, numbers = encode(cells, english)
    matches = [Match(example, codes, numbers) for example in examples]
    return max(matches, key=lambda one: (np.count_nonzero(one.copied), one.same[one.filled].sum()))


def leftover_rows(found: Match, reusable: bool) -> Bools:
    """The example's rows that cannot be meant to go with the user's own."""
    nothing = np.zeros(len(found.codes), dtype=bool)
    if not found.own.any() or (reusable and found.example.published.any()):
        return nothing
    if found.territories.any():
        return _other_territories(found)
    above = found.filled & ~found.tail
    pasted = found.own.sum() >= max(ENOUGH, 0.8 * above.sum())
    if reusable:
        pasted = pasted and _relabelled(found, above, found.figures.size)
    else:
        # One changed cell in each of the first rows is no paste.
        pasted = pasted and (~found.same[above]).sum(axis=1).mean() > 1
    telling = found.evidence(found.tail) >= ENOUGH or (not reusable and found.figures.size > 2 * ENOUGH)
    return found.tail if pasted and telling else nothing


def _other_territories(found: Match) -> Bools:
    """Made-up territories beside real ones, and what a paste left of a published territory's series."""
    names, rows = found.territories, np.zeros(len(found.codes), dtype=bool)
    made_up = names[~found.example.published]
    if not (found.own & ~found.carrying(made_up) & ~np.isnan(found.numbers).all(axis=1)).any():
        return rows
    for name in np.unique(names[1:]):
        its = names[found.origin] == name
        if (found.own & found.carrying(np.array([name]))).any():
            continue
        cut = found.tail[its].all() and its.sum() < (names == name).sum()
        if name in made_up or cut:
            rows |= its & found.named
    return rows


def leftover_columns(found: Match, reusable: bool) -> slice:
    """The example's last columns, if they stand untouched beside a narrower table pasted over the rest."""
    width, changed = found.figures.size, found.filled & ~found.same.all(axis=1)
    untouched = found.same[found.filled].all(axis=0) & found.same[0]
    first = width - int(np.cumprod(untouched[::-1]).sum())
    if not 2 <= first < width or not changed.any():
        return slice(0)
    numbers = _fitted(found.numbers, (len(found.codes), first))[changed]
    years = (numbers % 1 == 0) & (numbers > 1800) & (numbers < 2200)
    new_figures = ((~found.same[changed, :first] & ~np.isnan(numbers) & ~years).mean(axis=0) >= 0.5).any()
    if not found.same[0, :first].all():
        return slice(first, width) if new_figures else slice(0)
    varied = np.unique(found.codes[changed, first:width]).size >= ENOUGH
    of_years = all(name.isdecimal() and len(name) == 4 for name in found.example.header[first - 2 :])
    another_table = changed.sum() >= 2 and (of_years or _relabelled(found, changed, first))
    from_top = changed[1 : 1 + changed.sum()].mean() >= 0.8
    pasted = new_figures and varied and another_table and from_top and not reusable
    return slice(first, width) if pasted else slice(0)


def _relabelled(found: Match, rows: Bools, width: int) -> bool:
    """Whether most of these rows have other labels than the example had there."""
    labels = ~found.figures[:width]
    return bool((~found.same[rows, :width][:, labels]).any(axis=1).mean() > 0.5)


def _in_runs(rows: Bools) -> Bools:
    """Those of the rows that stand in a run of `ENOUGH` or more."""
    runs = np.cumsum(~rows)
    return np.asarray(rows & (np.bincount(runs, rows)[runs] >= ENOUGH))


def _lookup(rows: Codes, known: Codes) -> Ints:
    def keys(codes: Codes) -> np.ndarray:
        powers = np.cumprod(np.full(codes.shape[1], 1_099_511_628_211, dtype=np.uint64))
        return np.asarray(codes.astype(np.uint64) @ powers)

    places = pd.Series(np.arange(1, len(known)), keys(known[1:]))
    return places[~places.index.duplicated()].reindex(keys(rows), fill_value=0).to_numpy(dtype=np.int64)


def _fitted(array: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Cut, or padded with blanks, to this shape."""
    result = np.full(shape, np.nan if array.dtype.kind == "f" else BLANK, dtype=array.dtype)
    part = array[: shape[0], : shape[1]]
    result[: part.shape[0], : part.shape[1]] = part
    return result
