"""Population, then labour force, jobs, households by type and by size, and dwellings, path by path."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count

import numpy as np

from xlhh.arrays import Floats, quotient
from xlhh.demography.indicators import age_structure, mean_household_size
from xlhh.messages import msg
from xlhh.notices import collect_warnings
from xlhh.outlook.inputs.plans import Schedule
from xlhh.outlook.model import indicators as blocks
from xlhh.outlook.model.checks import PLAN_MET, balances
from xlhh.outlook.model.growth import as_forecast, causes_by_size, causes_by_type
from xlhh.outlook.model.indicators import Block, Paths
from xlhh.outlook.model.plans import JOBS
from xlhh.outlook.model.population import Drawn, by_age_group
from xlhh.outlook.study.chain import Chain
from xlhh.outlook.study.plans import NET, Need, draw_led, needs, plan_miss
from xlhh.outlook.study.sizes import by_size
from xlhh.positions.model.dwellings import dwellings_for, to_build
from xlhh.positions.model.forecast import Forecast
from xlhh.positions.study import explained
from xlhh.progress import progress
from xlhh.sheets.figures import count_format
from xlhh.stats.paths import Summary, stack, summarise

_TASK = msg("Running the outlook")


@dataclass(frozen=True, eq=False)
class Outlook:
    """What the results show."""

    chain: Chain
    level: float
    blocks: dict[str, Block]
    persons: Floats
    """The mean population by (scenario, territory, year, sex, age)."""
    misses: dict[str, float]
    """By balance, the largest miss on any path."""
    needs: Sequence[Need] = ()

    @property
    def count_format(self) -> str:
        """Whole numbers, unless the unit is so large that they would hide the figures."""
        return count_format(self.chain.people.start.sum())

    def by_type(self, scenario: int) -> list[Forecast]:
        """Each part's households, as the positions' checks and split of growth take them."""
        people, found = self.chain.people, []
        models = self.chain.positions.models if self.chain.positions else ()
        for at, model in enumerate(models, bool(people.geography.provinces)):
            types, homes = self.blocks[blocks.TYPES].summary, self.blocks[blocks.HOUSEHOLDS].summary
            both = (
                np.column_stack([a[scenario, at], b[scenario, at, :, 0]])
                for a, b in zip(types, homes, strict=True)
            )
            name, private = people.geography.territories[at], homes.mean[scenario, at, :, 1]
            found.append(
                as_forecast(name, model, people.years, self.persons[scenario, at], Summary(*both), private)
            )
        return found

    @cached_property
    def growth(self) -> Floats:
        """The change in households since the first year, by (scenario, territory, year, cause)."""
        geography = self.chain.people.geography
        if self.chain.positions:
            parts = np.array([list(map(causes_by_type, self.by_type(at))) for at in range(len(self.persons))])
        else:
            totals = (
                self.blocks[name].summary.mean[..., 0] for name in (blocks.HOUSEHOLDS, blocks.POPULATION)
            )
            parts = causes_by_size(*totals)[:, -len(geography.parts) :]
        return geography.with_region(parts)


@dataclass(eq=False)
class _Gathered:
    """What the scenarios have given so far, by their place."""

    summaries: dict[int, dict[str, Summary]] = field(default_factory=dict)
    persons: dict[int, Floats] = field(default_factory=dict)
    centring: dict[int, Floats] = field(default_factory=dict)
    """By (part, year): the jobs of the scenario's own rates, over the mean of its paths."""
    migration: dict[int, Floats] = field(default_factory=dict)
    """Of a led scenario, by (path, territory, year)."""
    misses: dict[str, float] = field(default_factory=dict)


def simulate(chain: Chain, paths: int, level: float) -> Outlook:
    """Run each population once, with every scenario that uses it. All have the same random numbers."""
    runs, done, steps = chain.runs(paths), _Gathered(), count()
    populations: dict[tuple[str, int | None], list[int]] = {}
    for at, pairing in enumerate(chain.scenarios):
        populations.setdefault((pairing.population, pairing.plan), []).append(at)
    for users in populations.values():
        _run(
            chain,
            users,
            runs,
            level,
            done,
            lambda: progress(_TASK, next(steps), len(populations) * len(runs)),
        )
    progress(_TASK, 1, 1)
    order = range(len(chain.scenarios))
    found = {
        name: Block(chain.labels[name], stack([done.summaries[at][name] for at in order]))
        for name in done.summaries[0]
    }
    needed = [one for at, net in done.migration.items() for one in needs(chain, at, net, found, level)]
    return Outlook(chain, level, found, np.stack([done.persons[at] for at in order]), done.misses, needed)


def _run(
    chain: Chain, users: list[int], runs: list[range], level: float, done: _Gathered, step: Callable[[], None]
) -> None:
    """One population, which a plan may lead, and the scenarios that use it."""
    pairing, widen = chain.scenarios[users[0]], chain.people.geography.with_region
    schedule = None if pairing.plan is None else chain.plans[pairing.plan]
    # Jobs lead with the paths' own activity. Its mean must then be the scenario's, or chance would migrate.
    centring = done.centring[pairing.trend] if schedule and schedule.plan.uses(JOBS) else None
    shared, own, mean = [], [], np.zeros(1)
    for run in runs:
        step()
        drawn = (
            draw_led(chain, users[0], run, centring)
            if schedule
            else chain.people.draw(pairing.population, run)
        )
        with collect_warnings() if schedule else nullcontext():  # Its trend has said the same.
            shared.append(_people_and_households(chain, drawn, run))
        own.append([_labour(chain, at, drawn.persons, run, centring) for at in users])
        mean = mean + drawn.persons.mean(axis=0, keepdims=True) * len(run) / runs[-1].stop
        for labour in own[-1]:
            for claim, miss in _balances(chain, shared[-1] | labour, schedule):
                done.misses[claim] = float(np.maximum(miss, done.misses.get(claim, 0.0)))
    common = _summarised(shared, level)
    if schedule:
        done.migration[users[0]] = np.concatenate([one[blocks.EVENTS][..., NET] for one in shared])
        for part in common[blocks.EVENTS]:  # The last year's answers to a 1 January that is not projected.
            part[schedule.plan.steered[:, -1], -1, NET] = np.nan
    for place, at in enumerate(users):
        active = _summarised([part[place] for part in own], level)
        # The paths scatter around the scenario's rates, whose own labour force is the figure to publish.
        central = _labour(chain, at, mean) if centring is None else {}
        if blocks.JOBS in central:
            ratio = quotient(central[blocks.JOBS][0], active[blocks.JOBS].mean, 1.0)
            done.centring[at] = ratio[-len(chain.people.geography.parts) :, :, 1]
        active |= {name: active[name]._replace(mean=values[0]) for name, values in central.items()}
        done.summaries[at], done.persons[at] = common | active, widen(mean)[0]


def _people_and_households(chain: Chain, drawn: Drawn, run: range) -> Paths:
    widen, groups = chain.people.geography.with_region, by_age_group(drawn.persons)
    found = {blocks.POPULATION: widen(groups)}
    if drawn.events is not None and drawn.vital is not None:
        found |= {blocks.EVENTS: drawn.events, blocks.VITAL: drawn.vital}
    structure = age_structure(*np.moveaxis(found[blocks.POPULATION][..., 1:], -1, 0))
    ratios = [structure["share_65_plus"], structure["dependency"]]
    with explained():
        homes = chain.positions.apply(drawn.persons, chain.people.years, run) if chain.positions else None
    if homes is not None:
        found[blocks.TYPES], private = widen(homes.by_type), homes.private
    if chain.sizes:
        private = homes.private if homes else groups[..., 0] * chain.sizes.private_share
        found[blocks.SIZES] = by_size(chain.sizes, private, homes, run)
    if chain.has_households:
        households = found[blocks.TYPES if homes else blocks.SIZES].sum(axis=-1)
        found[blocks.HOUSEHOLDS] = np.stack(np.broadcast_arrays(households, widen(private)), axis=-1)
        ratios.append(mean_household_size(widen(private), households))
        found |= _dwellings(chain, households[:, -groups.shape[1] :])
    return found | {blocks.RATIOS: np.stack(np.broadcast_arrays(*ratios), axis=-1)}


def _dwellings(chain: Chain, households: Floats) -> Paths:
    """The stock on 1 January, and what must be built a year from then on, which the last year lacks."""
    if chain.housing is None:
        return {}
    years, stock = chain.people.years, dwellings_for(households, chain.housing)
    built = np.full_like(stock, np.nan)
    built[..., :-1] = to_build(stock, chain.housing, years)[..., 1:] / np.diff(years)
    return {blocks.DWELLINGS: chain.people.geography.with_region(np.stack([stock, built], axis=-1))}


def _labour(
    chain: Chain, scenario: int, persons: Floats, run: range | None = None, centring: Floats | None = None
) -> Paths:
    if chain.labour is None:
        return {}
    geography = chain.people.geography
    actives, rates = chain.labour.apply(chain.scenarios[scenario].activity, persons, run)
    counts = {blocks.ACTIVES: actives}
    if chain.jobs:
        counts[blocks.JOBS] = geography.with_region(chain.jobs[scenario].apply(persons, run))
    if centring is not None:
        counts = {
            name: geography.with_region(one[:, -len(centring) :] * centring[..., None])
            for name, one in counts.items()
        }
    return counts | {blocks.RATES: rates}


def _balances(chain: Chain, found: Paths, schedule: Schedule | None) -> Iterator[tuple[str, float]]:
    sizes, positions = chain.sizes, chain.positions
    alone = positions.alone(found[blocks.TYPES]) if positions and sizes and sizes.fixes_singles else None
    yield from balances(found, sizes.members if sizes else None, alone)
    if schedule:
        yield PLAN_MET, plan_miss(schedule, found)


def _summarised(runs: list[Paths], level: float) -> dict[str, Summary]:
    return {name: summarise(np.concatenate([run[name] for run in runs]), level) for name in runs[0]}
