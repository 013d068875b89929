"""One scenario's projection, or those of a sheet of scenarios."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from xlhh.arrays import Floats
from xlhh.errors import InputError
from xlhh.labour.inputs.assumptions import check_delay, check_women, read_references
from xlhh.labour.inputs.pooled import shipped_errors
from xlhh.labour.inputs.rates import PEOPLE
from xlhh.labour.inputs.scenarios import read_scenarios, suited
from xlhh.labour.inputs.shipped import is_the_papers_case
from xlhh.labour.model.errors import Errors, expected_errors
from xlhh.labour.model.forecast import combine
from xlhh.labour.model.graduation import Rates
from xlhh.labour.model.plausibility import FASTEST_MOVE, fastest_move
from xlhh.labour.model.projection import Projection, Start, project
from xlhh.labour.model.scenario import MOVES, Scenario
from xlhh.messages import msg
from xlhh.notices import warn
from xlhh.progress import task
from xlhh.settings import Settings
from xlhh.tables import Records, Table

FITTING = msg("Fitting the generations")


def errors_of(start: Start) -> Errors:
    """The errors to expect, from the pooled ones that ship and the territories' own."""
    return expected_errors(start, shipped_errors())


def project_scenario(
    start: Start,
    scenario: Scenario,
    references: Mapping[str, Table | None],
    settings: Settings,
    cell: str = "",
    errors: Errors | None = None,
) -> Rates:
    """`references` holds, under entry and exit, the table to converge to. `cell` is the scenario's."""
    check_delay(start, scenario)
    curves = read_references(start, scenario, references, settings)
    check_women(start, scenario)
    with task(FITTING):
        rates = project(start, scenario, curves)
        if scenario.method == "forecast":
            # The scenario's other assumptions move the forecast as far as they move the projection.
            plain = project(start, Scenario(), {}).values
            rates = replace(rates, values=(combine(start, plain) + (rates.values - plain)).clip(0, 1))
    if scenario.percentile is not None:
        moved = (errors or errors_of(start)).at_percentile(rates.values, scenario.percentile)
        rates = replace(rates, values=moved)
    warn_if_too_fast(rates, cell)
    return rates


def project_scenarios(
    start: Start, rows: Records, references: Table | None, settings: Settings, errors: Errors
) -> Projection:
    """Every row of a list of scenarios. An error about one of its columns names the cell."""
    scenarios, projected = read_scenarios(rows), []
    if not is_the_papers_case(start.base, start.history.ages, start.base_year):
        scenarios = suited(rows, scenarios, start.base_year)
    for row, scenario in enumerate(scenarios):
        tables = {move: references for move in MOVES if scenario.territory(move)}
        try:
            projected.append(
                project_scenario(start, scenario, tables, settings, rows.cell(row, "scenario"), errors).values
            )
        except InputError as error:
            if not error.cell and error.setting in vars(scenario) and rows.has(error.setting):
                error.cell = rows.cell(row, error.setting)
            raise
    return Projection(start, scenarios, np.stack(projected))


def completed_ratios(start: Start, scenario: Scenario) -> Floats:
    """Women's ratios (territory, generation, age): fitted up to the base year, and as projected from it."""
    check_women(start, scenario)
    with task(FITTING):
        return start.women.completed(scenario)


def warn_if_too_fast(rates: Rates, cell: str) -> None:
    """Name the five-year group that moves most, if that is more than rates are known to."""
    move = fastest_move(rates.values, rates.ages)
    if move.size > FASTEST_MOVE:
        warn(
            msg(
                "The rate of {people} aged {group} ({territory}) goes from {before:.0%} in {first} to "
                "{after:.0%} in {last}. Rates hardly ever move over {limit:.0f} points in ten years. "
                "Check the assumptions.",
                people=PEOPLE[rates.sexes[move.sex]],
                group=str(move.group),
                territory=rates.territories[move.territory],
                before=move.before,
                after=move.after,
                first=rates.years[move.years[0]],
                last=rates.years[move.years[1]],
                limit=100 * FASTEST_MOVE,
            ),
            cell,
        )
