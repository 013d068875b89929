"""The settings of the household-size functions and template. The models take them as in model/options.py."""

from __future__ import annotations

from dataclasses import replace
from typing import get_args

from xlhh.demography import holdout
from xlhh.messages import msg
from xlhh.settings import LEVEL, Setting
from xlhh.sizes.model.backtest import ROLLING_HORIZON
from xlhh.sizes.model.options import Method, Optimum

MODEL_NAMES = {
    "HOR": "HOR",
    "IHOR": "I-HOR",
    "IHORC": "I-HOR-C",
    "recommended": msg("recommended"),
    "drift": msg("drift"),
    "recent_drift": msg("recent drift"),
    "common_drift": msg("common drift"),
    "no_change": msg("no change"),
}
DEFAULT_HORIZON = 15
TO_YEAR = Setting(
    "to_year",
    "year",
    None,
    msg("The last year to project. If blank, {years} years after the data.", years=DEFAULT_HORIZON),
)

METHOD = Setting(
    "method",
    "choice",
    "least_squares",
    msg("How HOR and I-HOR are fitted: by least squares, or by the original maximum likelihood."),
    get_args(Method),
)
YEAR_SETTINGS = (
    Setting(
        "year_weights",
        "year=number",
        None,
        msg("Weights of years in the fit, such as 2020=0.5; 1990-1995=0. Other years weigh 1."),
        minimum=0,
    ),
    Setting(
        "year_discount",
        "number",
        1.0,
        msg("Each year weighs this much of the next, so that below 1 recent years count more."),
        minimum=0.5,
        maximum=1,
    ),
)
BREAK_SETTINGS = (
    Setting(
        "break_years",
        "years",
        None,
        msg(
            "The first year of each new level, such as 1991; 2021, when the source or its method changed. "
            "Earlier years are moved to the new level, so that the jump does not bend the trend."
        ),
    ),
    Setting(
        "detect_breaks",
        "yes/no",
        True,
        msg(
            "Whether to look for level breaks. Those found are reported, and kept out of the recommended "
            "forecast's trend."
        ),
    ),
)
FIT_SETTINGS = (METHOD, *YEAR_SETTINGS, *BREAK_SETTINGS)

POOL_TERRITORIES = Setting(
    "pool_territories",
    "yes/no",
    True,
    msg(
        "Whether, in the recommended forecast, territories learn from one another, which helps short and "
        "noisy series."
    ),
)
FORECAST_SETTINGS = (LEVEL, *BREAK_SETTINGS, POOL_TERRITORIES)

CONVERGENCE_YEAR = Setting(
    "convergence_year",
    "year",
    None,
    msg("The year in which the territories' shares meet. If blank, they do not."),
)
EPSILON = Setting(
    "epsilon",
    "number",
    0.01,
    msg(
        "The largest difference left between two territories' shares in the convergence year: "
        "0.01 is one percentage point, 0 is exact convergence."
    ),
    minimum=0,
    maximum=0.99,
)
CONVERGE_TO = Setting(
    "converge_to",
    "text",
    None,
    msg(
        "A territory that keeps its own curve while the others converge to it, or a share for each size, "
        "such as 35; 32; 16; 12; 5. If blank, the fit chooses the common limit."
    ),
)
OPTIMUM = Setting(
    "optimum",
    "choice",
    "plausible",
    msg(
        "Which of I-HOR-C's optima to take. plausible: the least error with a believable common limit. best: "
        "the least error, however odd the limit. nearest: the one reached from the latest shares."
    ),
    get_args(Optimum),
)
CONVERGENCE_SETTINGS = (CONVERGE_TO, OPTIMUM)
FORECAST_CONVERGES = Setting(
    "forecast_converges",
    "yes/no",
    False,
    msg("Whether the recommended forecast converges too. If not, convergence_year is for I-HOR-C alone."),
)

BACKTEST_FROM = replace(holdout.BACKTEST_FROM, formerly=("last_fit_year",))
ROLLING = Setting(
    "rolling",
    "yes/no",
    False,
    msg("Whether to fit again in every year from last_fit_year on, and pool the errors."),
)
HORIZON = Setting(
    "horizon",
    "integer",
    None,
    msg(
        "The most years ahead that are tested. If blank, all; if rolling, {years} or the years between "
        "observations.",
        years=ROLLING_HORIZON,
    ),
    minimum=1,
)

OPEN_SIZE = Setting(
    "open_size",
    "number",
    None,
    msg("Mean number of persons in the largest size class. If blank, 5.5 for 5+, 6.5 for 6+ and so on."),
    minimum=1,
)
TOTALS_ARE = Setting(
    "totals_are",
    "choice",
    None,
    msg(
        "What the totals count; population means persons in private households. If blank, the header decides."
    ),
    ("households", "population"),
)
