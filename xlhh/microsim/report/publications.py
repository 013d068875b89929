"""The tables to print, and the Explore sheet."""

from __future__ import annotations

import numpy as np

from xlhh.arrays import FEMALE, MALE, Floats
from xlhh.demography.indicators import broad_ages
from xlhh.messages import msg
from xlhh.microsim.report import labels
from xlhh.microsim.report.observed import observed_households
from xlhh.microsim.report.results import Results
from xlhh.microsim.study import Study
from xlhh.sheets.charts import BLACK, LineChart, Series
from xlhh.sheets.figures import band
from xlhh.sheets.report import COUNT, Explore, Publication


def publications(results: Results) -> list[Publication]:
    """Households by size and by type, and the population by sex and broad age."""
    years, total = results.years, msg("Total")
    span = {"first": int(years[0]), "last": int(years[-1])}
    note = msg("On 1 January. The years after {year} are simulated.", year=span["first"])

    def households(name: str, title: str, rows: dict[str, tuple[str, ...]], count: str) -> Publication:
        values = results.real(count).mean(axis=0).T
        return Publication(name, title, msg("households"), rows, years, values, total=total, note=note)

    by_size = msg("Private households by size, {first}-{last}", **span)
    by_type = msg("Private households by type, {first}-{last}", **span)
    persons = results.real("population").mean(axis=0)
    by_sex = [persons, persons[:, [MALE]], persons[:, [FEMALE]]]
    return [
        households("Table by size", by_size, {"size": labels.SIZES}, "sizes"),
        households("Table by type", by_type, {"type": labels.TYPES}, "types"),
        Publication(
            "Table of population",
            msg("Population by sex and age, {first}-{last}", **span),
            msg("persons"),
            {"sex": (msg("Both sexes"), msg("Men"), msg("Women")), "age": ("0-15", "16-64", "65+")},
            years,
            [broad_ages(one) for one in by_sex],
            total=total,
            parents=(-1, 0, 0),
            note=note,
        ),
    ]


def explore(results: Results, study: Study) -> Explore:
    """Households of any size or type, and any event."""
    sizes, types = results.real("sizes"), results.real("types")
    counts = np.concatenate([sizes.sum(axis=-1, keepdims=True), sizes, types], axis=-1)
    names = [msg("All households"), *labels.SIZES, *labels.TYPES]
    seen = np.full((len(names), 1, results.years.size), np.nan)
    for place, (years, values) in observed_households(results, study).items():
        shown = np.isin(years, results.years)
        seen[place, 0, years[shown] - results.years[0]] = values[shown]
    households = _chart(results, msg("The chosen households"), msg("Households"), counts[..., None], seen)
    events = {name: values for name, values in labels.events(results).items() if values.any()}
    if not events:
        flat = _chart(results, households.title, households.y_title, counts, seen[:, 0])
        return Explore(msg("Explore the simulation"), {"households": names}, [flat])
    yearly = np.stack(list(events.values()), axis=-1)[:, :, None]
    return Explore(
        msg("Explore the simulation"),
        {"households": names, "event": list(events)},
        [households, _chart(results, msg("The chosen event"), msg("Events a year"), yearly)],
    )


def _chart(results: Results, title: str, unit: str, paths: Floats, seen: Floats | None = None) -> LineChart:
    """`paths` are by replicate, year and the choices."""
    mean, _, lower, upper = (np.moveaxis(one, 0, -1) for one in results.summary(paths))
    series = [Series(msg("Simulated"), mean)]
    if seen is not None and np.isfinite(seen).any():
        series.append(Series(msg("Observed"), seen, BLACK, "markers"))
    bands = [band(results.level, lower, upper)] if results.replicates > 1 else []
    return LineChart(title, msg("Year"), unit, results.years[: len(paths[0])], series, bands, COUNT)
