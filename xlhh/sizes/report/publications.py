"""The tables to print, and the Explore sheet."""

from __future__ import annotations

import numpy as np

from xlhh.messages import msg, sentences
from xlhh.sheets.report import Explore, Publication
from xlhh.sizes.report.charts import mean_size_chart, shares_chart, size_name
from xlhh.sizes.report.counts import Counts
from xlhh.sizes.report.overview import Overview


def explore(view: Overview) -> Explore:
    """Any territory's shares and mean size."""
    rows = view.listed
    return Explore(
        msg("Explore the forecast"),
        {"territory": [view.names[at] for at in rows]},
        [shares_chart(view, rows, msg("Households by size")), mean_size_chart(view, rows)],
        msg(
            "Markers are observed, lines are the forecast, and any bands its {level:.0%} intervals.",
            level=view.level,
        ),
    )


def publications(view: Overview, counts: Counts | None) -> list[Publication]:
    """Shares and mean size from the latest observed year on, and households if there are totals."""
    rows, last = view.listed, int(view.last_year.max())
    shown = view.years >= last
    years, shares = view.years[shown], view.forecast[rows][:, shown]
    places, sizes = {"territory": [view.names[at] for at in rows]}, {"size": list(map(size_name, view.sizes))}
    note = msg("{year} is observed, and later years are projected.", year=last)
    if np.ptp(view.last_year):
        note = msg("The years after a territory's last observation are projected.")
    tables = [
        Publication(
            "Table of shares",
            msg("Households by size, {first}-{last}", first=last, last=int(years[-1])),
            msg("percent of households"),
            places | sizes,
            years,
            100 * shares.swapaxes(1, 2),
            decimals=1,
            total=msg("Total"),
            note=note,
        ),
        Publication(
            "Table of mean size",
            msg("Mean household size, {first}-{last}", first=last, last=int(years[-1])),
            msg("persons per household"),
            places,
            years,
            shares @ view.members,
            decimals=2,
            note=sentences(note, open_size(view)),
        ),
    ]
    return [*tables, _households(view, counts, note)] if counts else tables


def open_size(view: Overview) -> str:
    """What the mean size rests on."""
    return msg(
        "A household of {size} counts as {persons:.3g}.",
        size=size_name(view.sizes[-1]),
        persons=view.members[-1],
    )


def _households(view: Overview, counts: Counts, note: str) -> Publication:
    """The territories and years that have totals, wholes before their parts."""
    known = np.asarray(~np.isnan(counts.households).any(axis=2))
    shown = known.any(axis=0) & (view.years >= min(view.last_year.max(), view.years[known.any(axis=0)][-1]))
    wholes = list(counts.hierarchy.parts) if counts.hierarchy else []
    rows = [at for at in dict.fromkeys([*wholes, *range(len(known))]) if known[at, shown].any()]
    places, parents = {at: place for place, at in enumerate(rows)}, counts.parents
    households = counts.households[rows][:, shown].swapaxes(1, 2)
    return Publication(
        "Table of households",
        msg("Number of households by size"),
        msg("households, in the unit of the totals given"),
        {"territory": [counts.territories[at] for at in rows], "size": list(map(size_name, view.sizes))},
        view.years[shown],
        households,
        decimals=int(np.nanmax(households) < 1000),
        total=msg("Total"),
        parents=None if parents is None else [places.get(parents[at], -1) for at in rows],
        note=note if view.years[shown][0] <= view.last_year.max() else msg("All years are projected."),
    )
