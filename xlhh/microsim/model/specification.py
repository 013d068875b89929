"""All that a simulation needs: the start population, the events' tables and the options."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from xlhh.microsim.model.options import Options
from xlhh.microsim.model.risks import Risks
from xlhh.microsim.model.schedules import Schedule
from xlhh.microsim.model.selection.alignment import Target
from xlhh.microsim.model.selection.immigrant_donors import Pool
from xlhh.microsim.model.selection.partners import Weights
from xlhh.microsim.model.start.population import Start
from xlhh.microsim.model.start.schooling import Schooling


@dataclass(frozen=True, eq=False)
class Model:
    """Nothing in it changes during a run, so the replicates share it."""

    start: Start
    years: range
    """The calendar years in which events happen."""
    events: frozenset[str]
    schedules: Mapping[str, Schedule]
    schooling: Schooling | None
    risks: Risks
    targets: Mapping[tuple[str, int], Target]
    matching: Mapping[str, Weights]
    pools: Mapping[str, tuple[Pool, ...]]
    options: Options
