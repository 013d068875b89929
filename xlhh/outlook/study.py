"""Population, then labour force, households by type and households by size, path by path."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlhh.arrays import Floats
from xlhh.demography.indicators import age_structure, mean_household_size
from xlhh.errors import InputError
from xlhh.labour.inputs.scenarios import SCENARIO_ALIASES
from xlhh.labour.model.ages import SEXES_AND_TOTAL
from xlhh.messages import listing, msg
from xlhh.notices import warn
from xlhh.outlook.inputs.labour import read_labour
from xlhh.outlook.inputs.population import People, read_people
from xlhh.outlook.inputs.positions import read_positions
from xlhh.outlook.inputs.scenarios import Pairing, pair_scenarios
from xlhh.outlook.inputs.sizes import Sizes, read_sizes
from xlhh.outlook.model import indicators as blocks
from xlhh.outlook.model.checks import balances
from xlhh.outlook.model.indicators import Block, Paths
from xlhh.outlook.model.labour import Labour
from xlhh.outlook.model.population import AGE_GROUPS, EVENTS, VITAL, Drawn, by_age_group
from xlhh.outlook.model.positions import Positions
from xlhh.positions.study import explained
from xlhh.progress import progress
from xlhh.sheets.figures import count_format
from xlhh.sheets.kind import Inputs
from xlhh.stats.paths import Summary, stack, summarise

_TASK = msg("Running the outlook")
_SIDE_SHEETS = {"rates": ("provinces", "assumptions"), "persons": ("shares", "tree", "weights")}
_RUN, _RUN_CELLS = 100, 12_000_000
"""Paths go through the chain this many at a time, or fewer if they make more numbers by age than this."""
_KEPT_CELLS = 5_000_000
"""The most paths x territories x years, for each of which some 40 figures are kept."""


@dataclass(frozen=True, eq=False)
class Chain:
    """The fitted subjects. One whose sheets are empty is None."""

    people: People
    scenarios: list[Pairing]
    labour: Labour | None
    positions: Positions | None
    sizes: Sizes | None

    @property
    def labels(self) -> dict[str, Sequence[Any]]:
        """By block, the labels of its last axis."""
        ratios = ["share_65_plus", "dependency"]
        if self.positions or self.sizes:
            ratios.append("mean_household_size")
        return {
            blocks.POPULATION: AGE_GROUPS,
            blocks.EVENTS: EVENTS,
            blocks.VITAL: VITAL,
            blocks.ACTIVES: SEXES_AND_TOTAL,
            blocks.RATES: self.labour.rate_labels if self.labour else (),
            blocks.HOUSEHOLDS: ("households", "private_population"),
            blocks.TYPES: self.positions.types if self.positions else (),
            blocks.SIZES: self.sizes.sizes if self.sizes else (),
            blocks.RATIOS: ratios,
        }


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

    @property
    def count_format(self) -> str:
        """Whole numbers, unless the unit is so large that they would hide the figures."""
        return count_format(self.chain.people.start.sum())


def read_chain(inputs: Inputs) -> Chain:
    """Read and fit every subject that is filled in."""
    people, records = read_people(inputs), inputs.optional_records("Scenarios", SCENARIO_ALIASES)
    scenarios = pair_scenarios(records, people)
    labour = read_labour(inputs, people, records, scenarios) if inputs.has("rates") else None
    positions = read_positions(inputs, people) if inputs.has("persons") or inputs.has("headship") else None
    sizes = read_sizes(inputs, people, positions) if inputs.has("households") else None
    for main, others in _SIDE_SHEETS.items():
        if (
            not inputs.has(main)
            and (main != "persons" or not positions)
            and (unused := list(filter(inputs.has, others)))
        ):
            warn(
                msg("Not used, as the sheet {sheet} is empty: {sheets}.", sheet=main, sheets=listing(unused))
            )
    return Chain(people, scenarios, labour, positions, sizes)


def simulate(chain: Chain, paths: int, level: float) -> Outlook:
    """Run each population once, with every scenario that uses it. All have the same random numbers."""
    runs = _runs(chain, paths)
    populations = list(dict.fromkeys(pairing.population for pairing in chain.scenarios))
    summaries: list[dict[str, Summary]] = [{} for _ in chain.scenarios]
    persons: dict[str, Floats] = {}
    misses: dict[str, float] = {}
    for turn, population in enumerate(populations):
        users = [at for at, pairing in enumerate(chain.scenarios) if pairing.population == population]
        shared, own, total = [], [], np.zeros(1)
        for step, run in enumerate(runs):
            progress(_TASK, turn * len(runs) + step, len(populations) * len(runs))
            drawn = chain.people.draw(population, run)
            shared.append(_people_and_households(chain, drawn, run))
            own.append([_labour(chain, at, drawn.persons, run) for at in users])
            total = total + drawn.persons.mean(axis=0) * len(run)
            for labour in own[-1]:
                for claim, miss in _balances(chain, shared[-1] | labour):
                    misses[claim] = float(np.maximum(miss, misses.get(claim, 0.0)))
        persons[population] = chain.people.geography.with_region(total[None] / runs[-1].stop)[0]
        common = _summarised(shared, level)
        for place, at in enumerate(users):
            active = _summarised([part[place] for part in own], level)
            # The paths scatter around the scenario's rates, whose own labour force is the figure to publish.
            central = _labour(chain, at, total[None] / runs[-1].stop)
            summaries[at] = common | {
                name: one._replace(mean=central[name][0]) for name, one in active.items()
            }
    progress(_TASK, 1, 1)
    found = {
        name: Block(chain.labels[name], stack([one[name] for one in summaries])) for name in summaries[0]
    }
    by_age = np.stack([persons[pairing.population] for pairing in chain.scenarios])
    return Outlook(chain, level, found, by_age, misses)


def _runs(chain: Chain, paths: int) -> list[range]:
    people = chain.people
    paths = paths if people.is_random or chain.labour or chain.positions or chain.sizes else 1
    most = _KEPT_CELLS // (len(people.geography.territories) * len(people.years))
    if paths > most:
        raise InputError(
            msg("paths is {paths:,}, too many for so many territories and years.", paths=paths),
            msg("Give at most {most}.", most=most),
            setting="paths",
        )
    fitting = _RUN_CELLS // (people.start.size * len(people.years))
    size = next(size for size in (_RUN, 50, 25, 10, 5, 1) if size <= max(fitting, 1))
    return [range(first, min(first + size, paths)) for first in range(0, paths, size)]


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
        found[blocks.SIZES] = chain.sizes.apply(private, homes, run)
    if homes or chain.sizes:
        households = found[blocks.TYPES if homes else blocks.SIZES].sum(axis=-1)
        found[blocks.HOUSEHOLDS] = np.stack(np.broadcast_arrays(households, widen(private)), axis=-1)
        ratios.append(mean_household_size(widen(private), households))
    return found | {blocks.RATIOS: np.stack(np.broadcast_arrays(*ratios), axis=-1)}


def _labour(chain: Chain, scenario: int, persons: Floats, run: range | None = None) -> Paths:
    if chain.labour is None:
        return {}
    return dict(zip((blocks.ACTIVES, blocks.RATES), chain.labour.apply(scenario, persons, run), strict=True))


def _balances(chain: Chain, found: Paths) -> Iterator[tuple[str, float]]:
    sizes, positions = chain.sizes, chain.positions
    alone = positions.alone(found[blocks.TYPES]) if positions and sizes and sizes.fixes_singles else None
    return balances(found, sizes.members if sizes else None, alone)


def _summarised(runs: list[Paths], level: float) -> dict[str, Summary]:
    return {name: summarise(np.concatenate([run[name] for run in runs]), level) for name in runs[0]}
