"""The yearly order of events, one replicate, and many replicates at once.

Time is discrete. In each year the events run one after another, each on the population that the one before
left, and then everybody is a year older. The order is that of section 2 in Turci, Bringé, Morand, Pennec,
Toulemon, Baggio and Billari (2010), Provisional demographic outline, SustainCity deliverable 4.1, INED.
"""

from __future__ import annotations

import os
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import dataclass
from functools import partial

import numpy as np

from xlhh import progress
from xlhh.microsim.model.codes import EMIGRATION, IMMIGRATION, LOGGED, WORK, Array
from xlhh.microsim.model.counts import count
from xlhh.microsim.model.events import births_deaths, leaving_home, migration, unions, work
from xlhh.microsim.model.events.moves import rehome
from xlhh.microsim.model.households import Situation
from xlhh.microsim.model.people import People
from xlhh.microsim.model.specification import Model
from xlhh.microsim.model.year import Entries, Year

_STEPS: tuple[tuple[tuple[str, ...], Callable[[Year], None]], ...] = (
    (("death",), births_deaths.die),
    (EMIGRATION, migration.emigrate),
    (("death", *EMIGRATION), lambda year: year.people.remove(np.concatenate(year.departed))),
    *(((event,), partial(migration.immigrate, event=event)) for event in IMMIGRATION),
    (("education",), work.end_studies),
    (WORK, work.work),
    (("leaving_home",), leaving_home.leave_home),
    (("union_dissolution",), unions.dissolve),
    (("union_formation",), unions.unite),
    (("marriage",), unions.marry),
    (("birth",), births_deaths.give_birth),
    (("communal_entry", "communal_exit"), leaving_home.change_communal),
    (("complex_exit",), leaving_home.leave_complex),
    (("complex_entry",), leaving_home.join_complex),
)
Witness = Callable[[Model, Situation, Sequence[Entries]], None]
"""Is shown the population on a 1 January, and the events of the year before."""
_AT_ONCE = 8_000_000
"""Unless `workers` says otherwise, the persons that may be in memory in all workers together."""


@dataclass(frozen=True, eq=False)
class Simulation:
    """Counts of simulated persons and households, by replicate and year first.

    Stocks, those of `counts.count`, are for each 1 January, so they have one year more than the flows:
    events, expected, aligned and unmet by LOGGED event, births_by_age, births_lost, and life_expectancy
    by sex.
    """

    model: Model
    counts: Mapping[str, Array]
    workers: int


def advance(year: Year) -> None:
    """Run a year's events in order, and make everybody a year older."""
    people = year.people
    for events, step in _STEPS:
        if year.model.events.intersection(events):
            step(year)
    year.record("rehoming", *rehome(year.situation(), year.rng))
    people.grow_older()
    people.drop_empty_households()


def history(model: Model, replicate: int, logs: bool = False) -> Iterator[tuple[Year | None, Situation]]:
    """The population on each 1 January, with the year that led to it. Each overwrites the one before."""
    rng = np.random.default_rng([model.options.seed, 1 + replicate])
    people: People = model.start.people.copy()
    yield None, Situation(people, model.years.start, model.options.adult_age)
    for number in model.years:
        year = Year(model, people, number, rng, logs)
        advance(year)
        yield year, Situation(people, number + 1, model.options.adult_age)


def _replicate(
    model: Model, replicate: int, witness: Witness | None, go_on: Callable[[], bool]
) -> dict[str, Array]:
    counts = defaultdict(list)
    for year, now in history(model, replicate, witness is not None):
        for name, values in (count(now, model.options.school_ages) | (_flows(year) if year else {})).items():
            counts[name].append(values)
        if witness:
            witness(model, now, year.log or [] if year else [])
        if not go_on():
            break
        del now  # what it has worked out is as large as the population
    return {name: np.array(values) for name, values in counts.items()}


def _flows(year: Year) -> dict[str, Array]:
    return {
        "events": np.array([year.counts[event] for event in LOGGED]),
        "expected": np.array([year.expected[event] for event in LOGGED]),
        "aligned": np.array([year.quotas.get(event, np.nan) for event in LOGGED]),
        "unmet": np.array([year.unmet[event] for event in LOGGED]),
        "births_by_age": year.births_by_age,
        "life_expectancy": year.life_expectancy,
        "births_lost": np.array(year.births_lost),
    }


def simulate(model: Model, witness: Witness | None = None) -> Simulation:
    """Run the replicates. The `witness` sees each 1 January of the first.

    Each has its own stream of random numbers, so the results do not depend on the workers. These are threads:
    numpy works outside the interpreter's lock, and no process is started from inside a spreadsheet.
    Progress is reported from the calling thread, which is the only one that may talk to Excel.
    """
    replicates = model.options.replicates
    usual = min(os.cpu_count() or 1, 8, max(1, _AT_ONCE // len(model.start.people)))
    workers, total = min(replicates, model.options.workers or usual), replicates * (len(model.years) + 1)
    stop, done = threading.Event(), list[None]()

    def go_on() -> bool:
        done.append(None)
        return not stop.is_set()

    executor = ThreadPoolExecutor(workers, "xlhh-replicate")
    try:
        runs = [
            executor.submit(_replicate, model, n, None if n else witness, go_on) for n in range(replicates)
        ]
        running = set(runs)
        while running:
            progress.advance(min(len(done), total - 1), total)
            finished, running = wait(running, 0.2, FIRST_EXCEPTION)
            for run in finished:
                run.result()
        progress.advance(total, total)
    finally:
        stop.set()
        executor.shutdown(cancel_futures=True)
    results = [run.result() for run in runs]
    return Simulation(model, {name: np.stack([r[name] for r in results]) for name in results[0]}, workers)
