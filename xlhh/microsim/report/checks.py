"""What must hold in every run, what a demographer would believe, and events that fell short."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from xlhh.arrays import SEXES
from xlhh.demography import limits
from xlhh.demography.indicators import men_per_100_women, yearly_growth
from xlhh.messages import msg
from xlhh.microsim.model.codes import LOGGED
from xlhh.microsim.model.counts import RULES
from xlhh.microsim.report.results import FLOWS, Results
from xlhh.notices import note, warn
from xlhh.sheets.report import Check

_FEWEST = 2000
"""Among fewer persons, in all the replicates together, chance alone can pass a demographer's limits."""
_RULES = {
    "household": msg("Everyone is in one household, and no household is empty or partly communal"),
    "partners": msg("Partners point at each other and live together"),
    "links": msg("Every link leads to another person who is there"),
    "children": msg("No child lives in a private household without an adult"),
}


def checks(results: Results) -> list[Check]:
    """In simulated persons, over every year of every replicate."""
    counts = results.counts
    total = counts["population"].sum(axis=(2, 3))
    change = sum(sign * counts["events"][..., LOGGED.index(event)] for event, sign in FLOWS.items())
    found = [
        Check(
            msg("Population + births - deaths + immigrants - emigrants = next year's"),
            np.abs(np.diff(total) - change).max(),
            0,
        )
    ]
    found += [
        Check(_RULES[rule], counts["breaches"][..., place].max(), 0) for place, rule in enumerate(RULES)
    ]
    gap = counts["sizes"].sum(axis=-1) - counts["types"].sum(axis=-1)
    found.append(Check(msg("Households by size and by type add up to the same"), np.abs(gap).max(), 0))
    if results.model.targets:
        unmet = counts["unmet"][~np.isnan(counts["aligned"])].max(initial=0)
        found.append(Check(msg("Aligned events reach their totals"), unmet, 0))
    return found + _limits(results)


def _limits(results: Results) -> list[Check]:
    """Of the means of the replicates, in the years in which they rest on enough persons.

    A place may be unusual, so the ranges are stretched to hold the start population's own figures.
    """
    persons, events = results.counts["population"].sum(axis=(0, 3)), results.model.events
    enough = persons.sum(axis=1) >= _FEWEST
    if not enough[0]:
        return []
    means = {
        name: np.where(enough, values.mean(axis=0), np.nan) for name, values in results.indicators().items()
    }
    size, men = means["mean_size"], np.where(enough, men_per_100_women(persons), np.nan)
    totals = np.array([results.indicators()[name].mean(axis=0) for name in ("total", "households")])
    growth = yearly_growth(totals[:, 0], totals[:, -1], len(results.model.years))
    found = [
        _within(
            msg("Mean household size is believable"), limits.MEAN_HOUSEHOLD_SIZE.widened(size[0], 0.2), size
        ),
        _within(
            msg("The ratio of men to women is believable"), limits.MEN_PER_100_WOMEN.widened(men[0], 10), men
        ),
        _within(msg("Population and households neither collapse nor explode"), limits.YEARLY_GROWTH, growth),
    ]
    if "birth" in events:
        fertility = means["tfr"][:-1][enough[:-1]].mean()
        found.append(_within(msg("Fertility is believable"), limits.CHILDREN_PER_WOMAN, fertility))
    if "death" in events:
        lives = [means[f"e0_{sex}"] for sex in SEXES]
        found.append(_within(msg("Life expectancy is believable"), limits.LIFE_EXPECTANCY, lives))
    return found


def _within(claim: str, believable: limits.Range, values: ArrayLike) -> Check:
    return Check(claim, believable.excess(values), 0)


def warn_of_shortfalls(results: Results) -> None:
    """Say which events were called for and could not happen."""
    counts = results.counts
    for place, event in enumerate(LOGGED):
        if unmet := counts["unmet"][..., place].sum():
            share = unmet / (unmet + counts["events"][..., place].sum())
            first = results.years[counts["unmet"][..., place].any(axis=0).argmax()]
            warn(
                msg(
                    "{event} fell {share:.2%} short, first in {first}: too few persons or households were at "
                    "risk or could be matched. Check its totals and probabilities, or raise "
                    "simulated_persons.",
                    event=event,
                    share=share,
                    first=first,
                )
            )
    lost, born = counts["births_lost"].sum(), np.nansum(counts["expected"][..., LOGGED.index("birth")])
    if lost > 0.002 * born + 1e-6:
        tell = warn if lost > 0.02 * born else note
        tell(
            msg(
                "Births are {share:.1%} below what the fertility rates give, because at some ages too few "
                "women can be mothers. Set mothers to all, or raise simulated_persons.",
                share=lost / (lost + born),
            )
        )
