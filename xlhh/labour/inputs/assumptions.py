"""A scenario held against the rates that it starts from: what cannot hold, and what is assumed instead."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from xlhh.arrays import Bools, Floats
from xlhh.errors import InputError
from xlhh.labour.inputs.references import reference_curve, table_with
from xlhh.labour.model.generations import YEARS_NEEDED
from xlhh.labour.model.men import DELAY_SPAN
from xlhh.labour.model.projection import LARGEST_SHIFT, PAPER_SHIFT, Start, past_shift
from xlhh.labour.model.scenario import MOVES, Scenario
from xlhh.labour.model.women import CARRIED_FROM, PHASE_IN
from xlhh.messages import listing, msg, sentences
from xlhh.notices import note, warn
from xlhh.settings import Settings
from xlhh.tables import Table


def read_references(
    start: Start, scenario: Scenario, tables: Mapping[str, Table | None], settings: Settings
) -> dict[str, Floats]:
    """Under entry and exit, the men's curve that the scenario converges to, if any."""
    curves = {}
    for move in MOVES:
        territory, year = scenario.territory(move), scenario.convergence(move)
        if (table := table_with(territory, tables.get(move))) is None:
            _refuse_stray(move, territory, year)
            continue
        curves[move] = reference_curve(
            table, territory, f"{move}_territory", start.history.ages, start.base_year, settings
        )
        require_after(f"{move}_convergence", year, start.base_year)
    if scenario.catch_up is not None and not curves:
        warn(
            _about(scenario, msg("{setting} is not used, because there is no reference.", setting="catch_up"))
        )
    return curves


def check_delay(start: Start, scenario: Scenario) -> None:
    """Refuse a return that comes too early, and say where the delay is not the measured one."""
    for setting, used_with in (("delay_years", ("keep", "return")), ("return_year", ("return",))):
        if getattr(scenario, setting) is not None and scenario.entry_delay not in used_with:
            unused = msg(
                "{setting} is not used, because {other} is {value}.",
                setting=setting,
                other="entry_delay",
                value=scenario.entry_delay,
            )
            warn(_about(scenario, unused))
    if scenario.entry_delay == "return":
        require_after("return_year", scenario.return_year, start.base_year + DELAY_SPAN)
    if scenario.entry_delay == "none" or scenario.delay_years is not None:
        return
    shift = past_shift(start)
    unknown = msg(
        "The delay of entry cannot be measured from the rates, so it is {years:g} years of age.",
        years=PAPER_SHIFT,
    )
    nil = msg(
        "The delay of entry is nil, because entry did not get later in the {span} years before.",
        span=DELAY_SPAN,
    )
    limited = msg("The delay of entry is limited to {years:g} years of age.", years=LARGEST_SHIFT)
    for marked, finding in ((np.isnan(shift), unknown), (shift <= 0, nil), (shift > LARGEST_SHIFT, limited)):
        if marked.any():
            warn(
                sentences(
                    finding, _where(start, marked), msg("Give {setting} to choose it.", setting="delay_years")
                )
            )


def check_women(start: Start, scenario: Scenario) -> None:
    """Say where women's ratios cannot follow the scenario to the letter."""
    if scenario.women == "trend" and (short := start.women.without_trends).any():
        fallback = msg(
            "The history is too short for trends by generation, which need about {years} years of rates from "
            "age 25 or less to 50. Instead, each generation of women keeps the ratio to men that it has in "
            "{base_year}, or that it reaches at age {age}.",
            years=YEARS_NEEDED,
            base_year=start.base_year,
            age=CARRIED_FROM,
        )
        (note if scenario.method == "forecast" else warn)(sentences(fallback, _where(start, short)))
    if scenario.parity_generation is not None and scenario.parity_generation <= start.women.youngest:
        warn(
            msg(
                "The parity generation {generation} is already of working age in {base_year}, "
                "so its ratios reach 1 over the next {years} years.",
                generation=scenario.parity_generation,
                base_year=start.base_year,
                years=PHASE_IN,
            )
        )


def require_after(setting: str, year: int | None, earlier: int) -> None:
    """Refuse a year that leaves no time to get there."""
    if year is not None and year <= earlier:
        raise InputError(
            msg("{setting} is {year}, which is too early.", setting=setting, year=year),
            msg("Give a year after {year}.", year=earlier),
            setting=setting,
        )


def _refuse_stray(move: str, territory: str | None, year: int | None) -> None:
    if territory is not None:
        setting = f"{move}_territory"
        raise InputError(
            msg(
                "{setting} is {territory}, but there is no table of reference rates.",
                setting=setting,
                territory=territory,
            ),
            msg("Give that territory's rates, or leave the territory and its year blank."),
            setting=setting,
        )
    if year is not None:
        setting = f"{move}_convergence"
        raise InputError(
            msg("{setting} is {year}, but there is no reference to converge to.", setting=setting, year=year),
            msg("Give a reference territory, or leave the year blank."),
            setting=setting,
        )


def _about(scenario: Scenario, finding: str) -> str:
    return sentences(finding, msg("See the scenario {name}.", name=scenario.name) if scenario.name else None)


def _where(start: Start, marked: Bools) -> str | None:
    names = [name for name, mark in zip(start.history.territories, marked, strict=True) if mark]
    return msg("This concerns {territories}.", territories=listing(names)) if len(marked) > 1 else None
