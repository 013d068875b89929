"""The microsimulation's results in real persons, with their sentences, checks and warnings."""

from __future__ import annotations

import numpy as np

from xlhh.arrays import FEMALE, Floats, quotient
from xlhh.messages import listing
from xlhh.microsim.model import codes
from xlhh.microsim.model import counts as tally
from xlhh.microsim.model.codes import EMIGRATION, EVENTS, IMMIGRATION, LOGGED, UNEMPLOYED
from xlhh.microsim.model.engine import Simulation
from xlhh.notices import warn
from xlhh.sheets.report import Check
from xlhh.stats.paths import Summary, summarise

FLOWS = {"birth": 1, "death": -1, **dict.fromkeys(IMMIGRATION, 1), **dict.fromkeys(EMIGRATION, -1)}


class Results:
    """A simulation's counts, scaled to the real population and summed up over the replicates."""

    def __init__(self, simulation: Simulation) -> None:
        self.model, self.counts = simulation.model, simulation.counts
        self.scale, self.level = self.model.start.scale, self.model.settings["level"]
        self.years = np.arange(self.model.years.start, self.model.years.stop + 1)
        self.replicates = len(self.counts["events"])

    def real(self, name: str) -> Floats:
        """By replicate and year."""
        return self.counts[name] * self.scale

    def summary(self, values: Floats) -> Summary:
        """One replicate gives no interval."""
        found = summarise(values, self.level)
        none = np.full(found.mean.shape, np.nan)
        return found if self.replicates > 1 else found._replace(lower=none, upper=none)

    def event(self, name: str) -> Floats:
        """By replicate and year."""
        return self.counts["events"][..., LOGGED.index(name)] * self.scale

    def activity(self) -> Summary:
        """By year, sex and age group. The rate pools the replicates, so it exists if any has somebody."""
        labour = self.counts["labour"]
        active, everybody = labour[..., : UNEMPLOYED + 1].sum(axis=-1), labour.sum(axis=-1)
        return self.summary(quotient(active, everybody))._replace(
            mean=quotient(active.sum(0), everybody.sum(0))
        )

    def indicators(self) -> dict[str, Floats]:
        """By replicate and year. Fertility has no value in the last year, in which nothing is simulated."""
        population, positions = self.real("population").sum(axis=2), self.real("positions").sum(axis=(2, 3))
        total, households = population.sum(axis=-1), self.real("sizes").sum(axis=-1)
        of_age = sum(band.low < 65 for band in tally.WORKING_AGES)
        labour = self.real("labour")[:, :, :, :of_age].sum(axis=(2, 3))
        women = self.counts["population"][:, :-1, FEMALE]
        fertility = np.nansum(quotient(self.counts["births_by_age"][..., : women.shape[-1]], women), axis=-1)
        return {
            "total": total,
            "households": households,
            "mean_size": quotient(total - positions[..., codes.INSTITUTIONAL], households),
            "share_alone": quotient(positions[..., codes.ALONE], total),
            "share_65_plus": quotient(population[..., 65:].sum(axis=-1), total),
            "activity_rate": quotient(labour[..., : UNEMPLOYED + 1].sum(axis=-1), labour.sum(axis=-1)),
            "tfr": np.pad(fertility, ((0, 0), (0, 1)), constant_values=np.nan),
        }


def findings(results: Results) -> list[str]:
    """What was done, in a few sentences."""
    model, start, years = results.model, results.model.start, results.years
    total, households = (results.indicators()[name].mean(axis=0) for name in ("total", "households"))
    each = (
        f"each standing for {start.scale:,.4g}"
        if start.scale < 1000
        else f"each standing for {start.scale:,.0f}"
    )
    sentences = [
        f"From 1 January {years[0]} to 1 January {years[-1]} the population goes from {total[0]:,.0f} to "
        f"{total[-1]:,.0f}, and private households from {households[0]:,.0f} to {households[-1]:,.0f}.",
        f"{len(start.people):,} persons were simulated, {each}"
        + (", as the persons have no weights." if start.sample.weights is None and start.scale == 1 else "."),
    ]
    if results.replicates > 1:
        sentences[-1] += (
            f" Figures are means of {results.replicates} replicates. Their {results.level:.0%} intervals "
            "show the play of chance among that many persons, not the uncertainty of the probabilities."
        )
    if off := [event for event in EVENTS if event not in model.events]:
        on = [event for event in EVENTS if event in model.events]
        sentences.append(
            f"Switched off: {listing(off, 20)}."
            if len(off) < len(on)
            else f"Events simulated: {listing(on, 20) or 'none'}."
        )
    if aligned := list(dict.fromkeys(event for event, _ in model.targets)):
        sentences.append(f"Aligned to totals: {listing(aligned, 20)}.")
    return sentences


def checks(results: Results) -> list[Check]:
    """In simulated persons, over every year of every replicate."""
    counts = results.counts
    total = counts["population"].sum(axis=(2, 3))
    change = sum(sign * counts["events"][..., LOGGED.index(event)] for event, sign in FLOWS.items())
    found = [
        Check(
            "Population + births - deaths + immigrants - emigrants = next year's",
            np.abs(np.diff(total) - change).max(),
            0,
        )
    ]
    found += [Check(rule, counts["breaches"][..., place].max(), 0) for place, rule in enumerate(tally.RULES)]
    gap = counts["sizes"].sum(axis=-1) - counts["types"].sum(axis=-1)
    found.append(Check("Households by size and by type add up to the same", np.abs(gap).max(), 0))
    if results.model.targets:
        unmet = counts["unmet"][~np.isnan(counts["aligned"])].max(initial=0)
        found.append(Check("Aligned events reach their totals", unmet, 0))
    return found


def warn_of_shortfalls(results: Results) -> None:
    """Say which events were called for and could not happen."""
    counts = results.counts
    for place, event in enumerate(LOGGED):
        if unmet := counts["unmet"][..., place].sum():
            share = unmet / (unmet + counts["events"][..., place].sum())
            first = results.years[counts["unmet"][..., place].any(axis=0).argmax()]
            warn(
                f"{event} fell {share:.2%} short, first in {first}: too few persons or households were at "
                "risk or could be matched. Check its totals and probabilities, or raise simulated_persons."
            )
    lost, born = counts["births_lost"].sum(), np.nansum(counts["expected"][..., LOGGED.index("birth")])
    if lost > 0.002 * born + 1e-6:
        warn(
            f"Births are {lost / (lost + born):.1%} below what the fertility rates give, because at some "
            "ages too few women can be mothers. Set mothers to all, or raise simulated_persons."
        )
