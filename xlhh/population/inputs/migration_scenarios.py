"""Each scenario of the migration tables: as given, or simulated after its history."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.demography.territories import belonging, match_territories
from xlhh.demography.years import in_years, observed, years_of
from xlhh.errors import InputError
from xlhh.messages import listing, msg
from xlhh.notices import note, warn
from xlhh.population.inputs.migration import MigrationTables
from xlhh.population.inputs.migration_figures import emigration_rates, migrant_counts
from xlhh.population.model.cohort_component import Start, total
from xlhh.population.model.flows import Flow
from xlhh.population.model.future_rates import FEWEST_YEARS
from xlhh.population.model.migration import History, Scenario, Span, expected_flow, forecast_migration
from xlhh.population.model.options import MigrationOptions
from xlhh.population.options import MIGRATION_YEARS, SHORTEST_HISTORY
from xlhh.settings import Settings, typed
from xlhh.tables import Table

BASELINE = "baseline"
_SMALL_FLOW, _LARGE_FLOW = 3e-5, 0.05
"""Beyond these shares of the population, the largest yearly flow is probably in another unit."""


def by_scenario(tables: MigrationTables) -> dict[str, MigrationTables]:
    """The tables of each scenario that they name, or else of the baseline."""
    given = tables.given()
    names = dict.fromkeys(name for table in given.values() for name in table.axes.get("scenario", ()))
    split = {
        scenario: {name: table.select(scenario=scenario) for name, table in given.items()}
        for scenario in names
    }
    return {
        scenario: MigrationTables(**{name: table for name, table in own.items() if table.values.size})
        for scenario, own in split.items()
    } or {BASELINE: tables}


def as_given(tables: MigrationTables, start: Start, years: Ints) -> Scenario:
    """The figures of each year, the last year's held."""
    counts = _counts(tables, start, years) if tables.counts() else None
    if counts is not None:
        _check_size(counts, start)
    flows = {name: _flow(own, start, years) for name, own in tables.flows().items()}
    if tables.emigration_rates is None:
        return Scenario(counts, flows=flows)
    if not tables.are_arrivals and not flows:
        warn(msg("The emigration rates come on top of migration figures that already count emigrants."))
    return Scenario(counts, emigration=emigration_rates(tables.emigration_rates, start, years), flows=flows)


def as_forecast(
    tables: MigrationTables, start: Start, years: Ints, last_past_year: int, settings: Settings
) -> Scenario:
    """The figures given, and after them simulated ones for each territory that has a long enough past."""
    tables = MigrationTables(**{name: _up_to(one, start, settings) for name, one in tables.given().items()})
    given = as_given(tables, start, years)
    if given.counts is None or settings["migration_model"] == "held":
        return given
    spans, held = _spans(tables, start, last_past_year, int(years[-1]), settings)
    _report_spans(spans, held, start)
    if not spans:
        return given
    histories = [_history(tables, start, span, places) for span, places in spans.items()]
    options, flows = typed(MigrationOptions, settings), dict(given.flows)
    for name, own in tables.flows().items():
        if own.counts():
            past = [_history(own, start, span, places) for span, places in spans.items()]
            flows[name] = expected_flow(flows[name], past, years, options)
    return forecast_migration(
        replace(given, flows=flows), histories, start, years, tables.are_arrivals, options
    )


def warn_of_one_way(tables: MigrationTables, has_stock: bool) -> None:
    """A column under a header that is not understood shows as migration in one direction only."""
    arrive = has_stock or tables.immigration is not None
    leave = tables.emigration is not None or tables.emigration_rates is not None
    if tables.net is None and leave and not arrive:
        warn(msg("Only emigration was found, so nobody arrives. Head the arrivals immigration."))
    elif tables.immigration is not None and not leave:
        warn(msg("Only immigration was found, so nobody leaves. Head the departures emigration."))


def _flow(tables: MigrationTables, start: Start, years: Ints) -> Flow:
    if tables.emigration_rates is not None:
        return Flow(rates=emigration_rates(tables.emigration_rates, start, years))
    return Flow(counts=total(_counts(tables, start, years)))


def _counts(tables: MigrationTables, start: Start, years: Ints) -> Floats:
    counts = np.zeros((len(start.territories), len(years), *start.persons.shape[1:]))
    for sign, table in tables.counts():
        counts += sign * migrant_counts(table, start, years)
    return counts


def _check_size(counts: Floats, start: Start) -> None:
    share = np.abs(total(counts)).max(axis=1) / np.maximum(total(start.persons), 1e-9)
    if share.max() > _LARGE_FLOW:
        warn(
            msg(
                "Migration in one year reaches {share:.0%} of the population of {territory}. Check its unit, "
                "and that it is a yearly flow.",
                share=share.max(),
                territory=start.territories[share.argmax()],
            )
        )
    elif 0 < np.abs(counts).sum(axis=(2, 3)).max() < _SMALL_FLOW * total(start.persons).min():
        warn(
            msg(
                "Migration in one year is at most {count:.3g} persons. Check its unit: it must be the "
                "population's, and not a rate.",
                count=np.abs(total(counts)).max(),
            )
        )


def _spans(
    tables: MigrationTables, start: Start, last_past_year: int, to_year: int, settings: Settings
) -> tuple[dict[Span, list[int]], list[str]]:
    """The territories whose migration is simulated, by the years that they have; and the held ones."""
    own = [belonging(table, start.territories) for _, table in tables.counts()]
    has = [observed(table) for table in own]
    spans: dict[Span, list[int]] = {}
    held = []
    for at, name in enumerate(start.territories):
        known = np.unique(np.concatenate([years_of(t)[rows[at]] for t, rows in zip(own, has, strict=True)]))
        past = known[known <= last_past_year]
        past = past[past >= (settings["first_fit_year"] or past.max(initial=0) - MIGRATION_YEARS + 1)]
        # A few past years before an assumption, or one period, lead up to a figure that is meant to be held.
        is_plain = known.max(initial=0) <= last_past_year and not any(table.spans for table in own)
        fewest = SHORTEST_HISTORY if is_plain or settings["migration_model"] else FEWEST_YEARS
        if len(past) >= fewest and known[-1] < to_year:
            spans.setdefault(Span(int(past[0]), int(past[-1]), int(known[-1])), []).append(at)
        elif known.size:
            if settings["migration_model"] and len(past) < fewest:
                raise _too_short(name, len(past))
            held.append(name)
    return spans, held


def _too_short(territory: str, years: int) -> InputError:
    return InputError(
        msg(
            "migration_model needs {fewest} past years of migration to be autoregressive, and {territory} "
            "has {years}.",
            fewest=SHORTEST_HISTORY,
            territory=territory,
            years=years,
        ),
        msg("Add earlier years, or set it to held."),
        setting="migration_model",
    )


def _report_spans(spans: dict[Span, list[int]], held: list[str], start: Start) -> None:
    """Territories are named only where they differ."""
    if held and spans:
        warn(
            msg(
                "Migration in {territories} is taken as given, the last year's held, so the intervals leave "
                "out its uncertainty.",
                territories=listing(held),
            )
        )
    elif held:
        warn(
            msg(
                "Migration is taken as given, the last year's held, so the intervals leave out its "
                "uncertainty."
            )
        )
    for span, places in spans.items():
        if span.last < start.year:
            continue
        if held or len(spans) > 1:
            said = msg(
                "Migration in {territories} is as given up to {last}, and then varies as it did in "
                "{first}-{last_past}.",
                territories=listing(start.territories[at] for at in places),
                **span._asdict(),
            )
        else:
            said = msg(
                "Migration is as given up to {last}, and then varies as it did in {first}-{last_past}.",
                **span._asdict(),
            )
        (warn if span.last > span.last_past else note)(said)


def _history(tables: MigrationTables, start: Start, span: Span, places: list[int]) -> History:
    """The counts of these territories, of which a table may have none."""
    start = Start(tuple(start.territories[at] for at in places), start.year, start.persons[places])
    own = {
        name: table
        for name, table in tables.given().items()
        if any(at is not None for at in match_territories(start.territories, table.labels("territory")))
    }
    return History(span, places, _counts(MigrationTables(**own), start, np.arange(span.first, span.last + 1)))


def _up_to(table: Table, start: Start, settings: Settings) -> Table:
    """A history loses the years after last_fit_year. A table that starts later is an assumption."""
    kept = years_of(table) <= (settings["last_fit_year"] or np.inf)
    if kept.all() or not kept.any():
        return table
    if (left := years_of(table)[~kept])[-1] >= start.year:
        warn(
            msg(
                "last_fit_year leaves out {first} to {last} of {table}. To use those years as your "
                "assumption, remove the earlier ones; to leave out years of mortality alone, set skip_years.",
                first=left[0],
                last=left[-1],
                table=table.name,
            )
        )
    return in_years(table, kept)
