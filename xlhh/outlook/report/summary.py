"""The briefing's sentences and small tables."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from xlhh.messages import listing
from xlhh.outlook.model import indicators as blocks
from xlhh.outlook.study import Outlook
from xlhh.sheets.report import ResultTable
from xlhh.stats.paths import Summary

_PROVINCES = 10
_NOBODY = 1e-6


class Figure(NamedTuple):
    """A headline figure: its name, and where it is among the blocks."""

    name: str
    block: str
    label: Any

    def of(self, outlook: Outlook, territory: int = 0, scenario: int = 0) -> Summary:
        """Its mean and interval by year."""
        return outlook.blocks[self.block].of(self.label, territory, scenario)


_HEADLINES = (
    Figure("Population", blocks.POPULATION, "total"),
    Figure("Labour force", blocks.ACTIVES, "total"),
    Figure("Households", blocks.HOUSEHOLDS, "households"),
)
_OLDER = Figure("Population aged 65 and over", blocks.POPULATION, "65+")


def headline_figures(outlook: Outlook) -> list[Figure]:
    """Population, labour force and households, as far as the outlook has them."""
    return [figure for figure in _HEADLINES if figure.block in outlook.blocks]


def findings(outlook: Outlook) -> list[str]:
    """What changes in the region under the main scenario, and what the intervals stand for."""
    chain, years = outlook.chain, outlook.chain.people.years
    ratios = outlook.blocks[blocks.RATIOS]
    ends = {name: ratios.of(name).mean[[0, -1]] for name in ratios.labels}
    changes = listing(
        f"{figure.name.lower()} {_change(figure.of(outlook)):+.1%}{_since(outlook, figure)}"
        for figure in headline_figures(outlook)
    )
    scenario = f" in the scenario {chain.scenarios[0].name}" if len(chain.scenarios) > 1 else ""
    before, after = ends["share_65_plus"]
    text = (
        f"{chain.people.geography.region}, {years[0]} to {years[-1]}{scenario}: {changes}. "
        f"The share aged 65 and over goes from {before:.1%} to {after:.1%}"
    )
    return [text + _household_size(ends.get("mean_household_size")), _uncertainty(outlook)]


def tables(outlook: Outlook) -> list[ResultTable]:
    """The region, its scenarios and its provinces."""
    chain, figures = outlook.chain, headline_figures(outlook)
    first, last = chain.people.years[[0, -1]]
    rows = []
    for figure in (figures[0], _OLDER, *figures[1:]):
        mean, _, lower, upper = summary = figure.of(outlook)
        rows.append((figure.name, mean[0], mean[-1], lower[-1], upper[-1], _change(summary)))
    counts = [str(first), str(last), f"{last}, lower", f"{last}, upper"]
    frame = pd.DataFrame(rows, columns=["figure", *counts, "change"])
    formats = dict.fromkeys(counts, outlook.count_format) | {"change": "+0.0%;-0.0%"}
    found = [ResultTable("Region", chain.people.geography.region, frame, formats=formats)]
    if len(chain.scenarios) > 1:
        places = {pairing.name: (0, at) for at, pairing in enumerate(chain.scenarios)}
        found.append(_comparison(outlook, "scenario", f"Scenarios in {last}", places))
    if provinces := chain.people.geography.provinces:
        shown = {name: (at, 0) for at, name in enumerate(provinces[:_PROVINCES], 1)}
        some = f": the first {_PROVINCES} of {len(provinces)}" if len(provinces) > _PROVINCES else ""
        found.append(_comparison(outlook, "province", f"Provinces in {last}{some}", shown))
    return found


def _comparison(outlook: Outlook, what: str, title: str, places: dict[str, tuple[int, int]]) -> ResultTable:
    columns: dict[str, Any] = {what: list(places)}
    formats: dict[str, str] = {}
    for figure in headline_figures(outlook):
        summaries, name = [figure.of(outlook, *place) for place in places.values()], figure.name.lower()
        columns |= {name: [s.mean[-1] for s in summaries], f"change in {name}": list(map(_change, summaries))}
        formats |= {name: outlook.count_format, f"change in {name}": "+0.0%;-0.0%"}
    return ResultTable(what, title, pd.DataFrame(columns), formats=formats)


def _change(summary: Summary) -> float:
    """From the first year that has the figure."""
    known = summary.mean[~np.isnan(summary.mean)]
    return float(known[-1] / known[0] - 1) if known.size and known[0] else np.nan


def _since(outlook: Outlook, figure: Figure) -> str:
    first = np.isnan(figure.of(outlook).mean).argmin()
    return f" since {outlook.chain.people.years[first]}" if first else ""


def _household_size(ends: Any) -> str:
    return "." if ends is None else ", and the mean household from {:.2f} to {:.2f} persons.".format(*ends)


def _uncertainty(outlook: Outlook) -> str:
    chain = outlook.chain
    migrants = outlook.blocks[blocks.EVENTS].of("net_migration") if blocks.EVENTS in outlook.blocks else None
    sources = ["mortality", "fertility"] * chain.people.is_random
    sources += ["migration"] * bool(migrants and (migrants.upper - migrants.lower > _NOBODY).any())
    sources = ["household formation"] * bool(chain.positions or chain.sizes) + sources
    sources = ["activity rates"] * bool(chain.labour) + sources
    subjects = {
        "labour force": chain.labour,
        "households by type": chain.positions,
        "households by size": chain.sizes,
    }
    text = "Nothing here is simulated, so there are no intervals."
    if sources:
        text = (
            f"Figures are means of simulated paths. Intervals hold {outlook.level:.0%} of them, and reflect "
            f"the uncertainty of {listing(sources)}."
        )
    if left_out := [
        *["household trends changing pace"] * bool(chain.positions),
    ]:
        text += f" They do not allow for {' or for '.join(left_out)}, so take them as too narrow."
    if migrants and (np.abs(migrants.mean) < _NOBODY).all():
        text += " The region is assumed to have no net migration."
    if absent := [name for name, subject in subjects.items() if subject is None]:
        text += f" Left out for lack of data: {listing(absent)}."
    return text
