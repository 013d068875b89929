"""The scenarios and reference curves that come with xlhh."""

from __future__ import annotations

from functools import cache
from importlib.resources import files

import numpy as np
import pandas as pd

from xlhh.arrays import MALE, Floats, Ints
from xlhh.demography.ages import standard_weights
from xlhh.labour.model.ages import five_year_groups, folded, group_means
from xlhh.labour.model.scenario import Scenario

PAPER_BASE_YEAR = 2009
PAPER = (
    Scenario("Medium", "return", None, 2035, None, None, "Sweden", 2035, "trend", 2035, "Medium"),
    Scenario("High", "none", None, None, "Netherlands", 2020, "Sweden", 2020, "trend", 2025, "High"),
    Scenario("Low", "keep", parity_generation=2040, population="Low"),
    Scenario("Frozen", women="carried", population="Frozen"),
)
"""Table 3 of Bermúdez Parrado and Planelles Romero (2011), with the central scenario first."""
RECOMMENDED = (
    Scenario("Medium", method="forecast"),
    Scenario("High", method="forecast", percentile=80),
    Scenario("Low", method="forecast", percentile=20),
    Scenario("Frozen", women="carried"),
)
"""What a new template has: the forecast, a scenario on either side of it, and the paper's benchmark."""

_RECENT = "2016-2019"
_PARITY_AFTER = 16
"""From the base year to the parity generation, as in the paper's high scenario."""
_LIKE_THE_PAPER = 0.01


def for_any_place(base_year: int) -> tuple[Scenario, ...]:
    """What stands in for each of the paper's scenarios on other data.

    They are in order by construction: Low only delays entry, the other two only raise rates, and High goes
    further than Medium towards a more active reference. The shares are judgements, not estimates.
    """
    sweden, japan = f"Sweden {_RECENT}", f"Japan {_RECENT}"
    return (
        Scenario("Medium", exit_territory=sweden, catch_up=0.3, population="Medium"),
        Scenario(
            "High",
            entry_territory=sweden,
            exit_territory=japan,
            catch_up=0.5,
            parity_generation=base_year + _PARITY_AFTER,
            population="High",
        ),
        Scenario("Low", "keep", 0.5, population="Low"),
        PAPER[-1],
    )


def is_the_papers_case(base: Floats, ages: Ints, base_year: int) -> bool:
    """Whether curves (territory, sex, age) are Andalusia's in 2009, going by men's five-year groups."""
    published = packaged("andalusia_activity_2009.csv").query("sex == 'male'")["rate"].to_numpy() / 100
    means = group_means(base[:, MALE], folded(standard_weights(), ages), five_year_groups(ages), ages)
    alike = (
        means.shape[1] == len(published) and np.abs(means - published).mean(axis=1).max() < _LIKE_THE_PAPER
    )
    return base_year == PAPER_BASE_YEAR and bool(alike)


def recent_references() -> pd.DataFrame:
    """Men's rates in five countries (OECD labour force statistics), each named with its period."""
    men = packaged("reference_activity_2016_2019.csv").query("sex == 'male'")
    return men.assign(territory=men["territory"] + f" {_RECENT}")


@cache
def packaged(name: str) -> pd.DataFrame:
    """A file of published figures."""
    with (files("xlhh.labour") / "example" / name).open(encoding="utf-8") as stream:
        return pd.read_csv(stream)
