"""Numbers of households, from the observed shares and then the recommended forecast."""

from __future__ import annotations

from dataclasses import dataclass

from xlhh.arrays import Floats
from xlhh.messages import msg, sentences
from xlhh.notices import warn
from xlhh.settings import Settings
from xlhh.sheets.report import Check, ResultTable
from xlhh.sizes.fits import household_counts, nested_counts
from xlhh.sizes.model.hierarchy import Hierarchy
from xlhh.sizes.report.frames import counts_frame
from xlhh.sizes.study import Study
from xlhh.tables import Records, Table


@dataclass(frozen=True, eq=False)
class Counts:
    """Households by territory, year and size; NaN where there is no total."""

    territories: tuple[str, ...]
    households: Floats
    hierarchy: Hierarchy | None = None

    @property
    def parents(self) -> list[int] | None:
        """Each territory's parent, or -1."""
        if self.hierarchy is None:
            return None
        wholes = {part: whole for whole, parts in self.hierarchy.parts.items() for part in parts}
        return [wholes.get(at, -1) for at in range(len(self.territories))]

    @property
    def note(self) -> str:
        """How they were made."""
        moved = msg("Parts are moved from their own shares so as to sum to their whole.")
        return sentences(msg("In the unit of the totals sheet."), moved if self.hierarchy else None)

    def checks(self) -> list[Check]:
        """That nested territories add up."""
        claim = msg("Households: parts sum to their whole, size by size")
        return [Check(claim, self.hierarchy.largest_miss(self.households))] if self.hierarchy else []

    def table(self, study: Study) -> ResultTable:
        """A row for each count."""
        title = msg("Households by size: observed, then the recommended forecast")
        frame = counts_frame(self.territories, study.years, study.sizes, self.households)
        return ResultTable("Households", title, frame, self.note)


def count(study: Study, totals: Table | None, hierarchy: Records | None, settings: Settings) -> Counts | None:
    """None without totals."""
    if totals is None:
        if hierarchy is not None:
            warn(msg("The hierarchy sheet is not used, because the totals sheet is empty."))
        return None
    given = (study.forecast.shares, study.history.territories, study.years, study.sizes, totals)
    if hierarchy is None:
        return Counts(study.history.territories, household_counts(*given, settings))
    nesting, households = nested_counts(*given, hierarchy, settings)
    return Counts(nesting.territories, households, nesting)
