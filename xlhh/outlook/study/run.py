"""Every scenario through the chain, path by path, summed up as means and intervals."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count

import numpy as np

from xlhh.arrays import Floats
from xlhh.messages import msg
from xlhh.notices import collect_warnings
from xlhh.outlook.inputs.plans import Schedule
from xlhh.outlook.model import indicators as blocks
from xlhh.outlook.model.checks import PLAN_MET
from xlhh.outlook.model.growth import as_forecast, causes_by_size, causes_by_type
from xlhh.outlook.model.indicators import Block, Paths
from xlhh.outlook.model.jobs import centring
from xlhh.outlook.model.plans import JOBS
from xlhh.outlook.study.chain import Chain
from xlhh.outlook.study.links import labour_force, misses_of, people_and_households
from xlhh.outlook.study.plans import NET, Need, draw_led, needs, plan_miss
from xlhh.positions.model.forecast import Forecast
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
    jobs: dict[int, list[Floats]] = field(default_factory=dict)
    """For `centring`: each run's jobs under the scenario's rates, and under the paths' own."""
    migration: dict[int, Floats] = field(default_factory=dict)
    """Of a led scenario, by (path, territory, year)."""
    misses: dict[str, float] = field(default_factory=dict)

    def check(self, misses: Iterable[tuple[str, float]]) -> None:
        for claim, miss in misses:
            self.misses[claim] = float(np.maximum(miss, self.misses.get(claim, 0.0)))


def simulate(chain: Chain, paths: int, level: float) -> Outlook:
    """Run each population once, with every scenario that uses it. All have the same random numbers."""
    blocks_of_paths, done, steps = chain.runs(paths), _Gathered(), count()
    populations: dict[tuple[str, int | None], list[int]] = {}
    for at, pairing in enumerate(chain.scenarios):
        populations.setdefault((pairing.population, pairing.plan), []).append(at)

    def runs() -> Iterator[range]:
        for run in blocks_of_paths:
            progress(_TASK, next(steps), len(populations) * len(blocks_of_paths))
            yield run

    for (_, plan), users in populations.items():
        if plan is None:
            _run_trend(chain, users, runs(), level, done)
        else:
            _run_led(chain, users[0], chain.plans[plan], runs(), level, done)
    progress(_TASK, 1, 1)
    order = range(len(chain.scenarios))
    found = {
        name: Block(chain.labels[name], stack([done.summaries[at][name] for at in order]))
        for name in done.summaries[0]
    }
    needed = [one for at, net in done.migration.items() for one in needs(chain, at, net, found, level)]
    return Outlook(chain, level, found, np.stack([done.persons[at] for at in order]), done.misses, needed)


def _run_trend(chain: Chain, users: list[int], runs: Iterable[range], level: float, done: _Gathered) -> None:
    """One population, and the scenarios that use it."""
    shared, own, sums, paths = [], [], np.zeros(1), 0
    followed = {
        one.trend for one in chain.scenarios if one.plan is not None and chain.plans[one.plan].plan.uses(JOBS)
    }
    for run in runs:
        drawn = chain.people.draw(chain.scenarios[users[0]].population, run)
        shared.append(people_and_households(chain, drawn, run))
        own.append({at: labour_force(chain, at, drawn.persons, run) for at in users})
        sums, paths = sums + drawn.persons.mean(axis=0, keepdims=True) * len(run), run.stop
        for at, labour in own[-1].items():
            done.check(misses_of(chain, shared[-1] | labour))
            if at in followed:
                both = np.broadcast_arrays(
                    labour_force(chain, at, drawn.persons)[blocks.JOBS], labour[blocks.JOBS]
                )
                done.jobs.setdefault(at, []).append(np.stack(both)[..., 1])
    common = _summarised(shared, level)
    for at in users:
        active = _summarised([part[at] for part in own], level)
        done.summaries[at] = common | _with_own_rates(chain, at, active, sums / paths)
        done.persons[at] = chain.people.geography.with_region(sums / paths)[0]


def _run_led(
    chain: Chain, at: int, schedule: Schedule, runs: Iterable[range], level: float, done: _Gathered
) -> None:
    """One scenario with a plan, after its trend."""
    chain, plan, factors = chain.under(schedule.plan), schedule.plan, None
    if plan.uses(JOBS):
        central, scattered = np.concatenate(done.jobs[chain.scenarios[at].trend], axis=1)
        factors = centring(central, scattered, plan)
    found, sums, paths = [], np.zeros(1), 0
    for run in runs:
        drawn = draw_led(chain, at, run, factors)
        with collect_warnings():  # Its trend has said the same.
            found.append(
                people_and_households(chain, drawn, run)
                | labour_force(chain, at, drawn.persons, run, factors)
            )
        sums, paths = sums + drawn.persons.sum(axis=0, keepdims=True), run.stop
        done.check([*misses_of(chain, found[-1]), (PLAN_MET, plan_miss(schedule, found[-1]))])
    summaries = _summarised(found, level)
    for part in summaries[blocks.EVENTS]:  # The last year's answers to a 1 January that is not projected.
        part[plan.steered[:, -1], -1, NET] = np.nan
    done.summaries[at] = _with_own_rates(chain, at, summaries, sums / paths) if factors is None else summaries
    done.persons[at] = chain.people.geography.with_region(sums / paths)[0]
    done.migration[at] = np.concatenate([one[blocks.EVENTS][..., NET] for one in found])


def _with_own_rates(chain: Chain, at: int, found: dict[str, Summary], persons: Floats) -> dict[str, Summary]:
    """The paths scatter around the scenario's rates, whose own labour force is the figure to publish."""
    return found | {
        name: found[name]._replace(mean=own[0]) for name, own in labour_force(chain, at, persons).items()
    }


def _summarised(runs: list[Paths], level: float) -> dict[str, Summary]:
    return {name: summarise(np.concatenate([run[name] for run in runs]), level) for name in runs[0]}
