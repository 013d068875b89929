"""The settings of projections and forecasts."""

from __future__ import annotations

from xlhh.settings import LEVEL, PATHS, SEED, Setting

FIT_YEARS = 60
MIGRATION_YEARS = 30
FEWEST_YEARS = 10
FORECAST_OPEN_AGE = 100
MODELS = ("lee_carter", "bounded")


def _per(name: str) -> Setting:
    return Setting(
        f"{name}_per",
        "integer",
        None,
        f"The {name} rates are per this many persons, such as 1000. If blank, 1, or 1000 with a warning.",
        minimum=1,
    )


MORTALITY_PER, FERTILITY_PER = _per("mortality"), _per("fertility")
MAX_ORDER = Setting(
    "max_order",
    "integer",
    3,
    "The most lags in an autoregression; 0 gives random walks.",
    minimum=0,
    maximum=8,
)
PROJECTION_SETTINGS = (
    Setting("base_year", "year", None, "The year of the starting population. If blank, the latest."),
    Setting(
        "open_age",
        "integer",
        None,
        "The first age of the open group. If blank, the population's own, and in a forecast at most "
        f"{FORECAST_OPEN_AGE}.",
        minimum=1,
        maximum=130,
    ),
    Setting("sex_ratio", "number", 1.05, "Boys born for each girl.", minimum=0.5, maximum=2),
    Setting("region", "text", None, "A name for the sum of all the territories, to add it to the results."),
    MORTALITY_PER,
    FERTILITY_PER,
)
RATE_MODELS = (
    Setting(
        "mortality_model",
        "choice",
        "lee_carter",
        "Whether mortality keeps its pace of decline (lee_carter) or nears a limit (bounded).",
        MODELS,
    ),
    Setting(
        "fertility_model",
        "choice",
        "lee_carter",
        "Whether children per woman vary about their recent level (lee_carter) or are a bounded series.",
        MODELS,
    ),
)
LAST_FIT_YEAR = Setting(
    "last_fit_year", "year", None, "The last year of the histories to use. If blank, all."
)
FIT_SETTINGS = (
    Setting(
        "first_fit_year",
        "year",
        None,
        f"The first year of the histories to use. If blank, the last {FIT_YEARS}, from 1950 on.",
    ),
    Setting("skip_years", "years", (), "Years of exceptional mortality to leave out, such as 2020; 2021."),
    Setting(
        "hump_years", "years", (), "Years of a passing rise in young men's mortality, such as 1984-1998."
    ),
    Setting("mortality_factors", "integer", 1, "Common factors of the death rates.", minimum=1, maximum=5),
    Setting(
        "fertility_factors", "integer", 2, "Common factors of the fertility rates.", minimum=1, maximum=5
    ),
    MAX_ORDER,
    Setting("coherent", "yes/no", True, "Whether men's and women's mortality are kept from drifting apart."),
    Setting("smooth_mortality", "yes/no", True, "Whether the fit discounts noisy ages and smooths over age."),
    Setting(
        "jump_off",
        "choice",
        "observed",
        "Whether the rates go on from the last observed year or return to the fitted age pattern.",
        ("observed", "fitted"),
    ),
    Setting(
        "highest_e0_bound",
        "number",
        None,
        "The highest limit of life expectancy to weigh. If blank, 24 years above the data.",
        minimum=1,
        maximum=200,
    ),
    Setting(
        "highest_tfr_bound",
        "number",
        None,
        "The highest limit of the fertility index to weigh. If blank, 5 children above the lowest.",
        minimum=0.1,
        maximum=30,
    ),
    Setting("lowest_tfr", "number", None, "No path has fewer children per woman. If blank, 0.5.", minimum=0),
    Setting(
        "highest_tfr",
        "number",
        None,
        "No path has more children per woman. If blank, 4, or a quarter above the data if that is more.",
        minimum=0.1,
    ),
)
MIGRATION_MODEL = Setting(
    "migration_model",
    "choice",
    None,
    "Whether migration after its last year varies about its past mean or is held. If blank, it varies "
    f"where there are {FEWEST_YEARS} past years.",
    ("autoregressive", "held"),
)
MODEL_SETTINGS = (*RATE_MODELS, MIGRATION_MODEL, *PROJECTION_SETTINGS, LAST_FIT_YEAR, *FIT_SETTINGS)
FORECAST_SETTINGS = (LEVEL, PATHS, SEED, *MODEL_SETTINGS)
