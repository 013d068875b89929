"""The settings of household forecasts by position. model/options.py has them as the model takes them."""

from __future__ import annotations

from xlhh.messages import msg
from xlhh.settings import LEVEL, PATHS, SEED, Setting

TREE = Setting(
    "tree",
    "text",
    None,
    msg(
        "The hierarchy of positions: the paper's 1 or 2, or your own, as in top = alone | rest; "
        "rest = partner | other. If blank, 1 for the paper's positions, and largest first for others."
    ),
)
WEIGHTS = Setting(
    "weights",
    "text",
    None,
    msg(
        "How positions count towards households, where the built-in rule will not do: "
        "other = 0.5; spouse = couple as couples; care home = institution."
    ),
)
BASE_YEAR = Setting(
    "base_year", "year", None, msg("The year to start from; later persons are not used. If blank, the last.")
)
AGE_WEIGHTS = Setting(
    "age_weights",
    "yes/no",
    False,
    msg("Whether ages with many persons have more say in the time indices. Suits small areas and surveys."),
)
RESIDUALS = Setting(
    "residuals",
    "choice",
    "pooled",
    msg("The variance around the Lee-Carter fit: one for all ages, as in the paper, or one for each age."),
    ("pooled", "by_age"),
)
AGE_CORRELATION = Setting(
    "age_correlation",
    "number",
    None,
    msg("The correlation between the errors of neighbouring age groups. If blank, it is estimated."),
    minimum=-0.99,
    maximum=0.99,
)
HOUSEHOLD_TREND = Setting(
    "household_trend",
    "choice",
    "damped",
    msg(
        "damped: trends in household shares fade and are bounded, and intervals allow for changes of pace. "
        "straight: the paper's trends and errors."
    ),
    ("damped", "straight"),
)
TREND_YEARS = Setting(
    "trend_years",
    "text",
    None,
    msg(
        "The years after which trends stop: 10 for every split, or 1-5=10; 8=0 for some. If blank, they go "
        "on."
    ),
)
TREND_PARTS = Setting(
    "trend_parts",
    "choice",
    "both",
    msg(
        "What trend_years stops: both parts, or only the product, so that the gap between the sexes moves on."
    ),
    ("both", "product"),
)
COHORT_WEIGHT = Setting(
    "cohort_weight",
    "number",
    0.0,
    msg(
        "From 0 to 1: how far shares from age 30 follow each generation as it ages, not the age group's "
        "trend."
    ),
    minimum=0,
    maximum=1,
)
BALANCE_COUPLES = Setting(
    "balance_couples",
    "yes/no",
    None,
    msg(
        "If blank, couples keep the base year's men per 100 women. yes makes it exactly 100; no lets it "
        "drift."
    ),
)
PRIVATE_SHARE = Setting(
    "private_share",
    "number",
    None,
    msg("The share of the population in private households, if headship does not say. If blank, 1."),
    minimum=0.5,
    maximum=1,
)
FROM_YEAR = Setting(
    "from_year",
    "year",
    None,
    msg("The first year of the result. If blank, the base year for results by age, else the first observed."),
)

FIT_SETTINGS = (TREE, WEIGHTS, BASE_YEAR, AGE_WEIGHTS)
ERROR_SETTINGS = (*FIT_SETTINGS, RESIDUALS, AGE_CORRELATION)
TREND_SETTINGS = (HOUSEHOLD_TREND, TREND_YEARS, TREND_PARTS, COHORT_WEIGHT)
MODEL_SETTINGS = (*ERROR_SETTINGS, *TREND_SETTINGS, BALANCE_COUPLES)
SIMULATION_SETTINGS = (LEVEL, PATHS, SEED)
