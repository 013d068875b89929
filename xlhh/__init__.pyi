# Written by `python -m tests.generate`.
import os as _os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, TypeAlias, TypedDict, Unpack

import numpy as np
import pandas as pd

from xlhh.errors import FitError as FitError
from xlhh.errors import InputError as InputError
from xlhh.errors import XlhhError as XlhhError
from xlhh.errors import XlhhWarning as XlhhWarning

__version__: str
_Table: TypeAlias = (
    pd.DataFrame | pd.Series[Any] | np.ndarray | Sequence[Any] | Mapping[Any, Any] | str | _os.PathLike[str]
)

class _Reading(TypedDict, total=False):
    decimal: str | float | Sequence[Any] | Mapping[Any, Any] | None
    unit: Literal["percent", "fraction"] | None
    columns: str | float | Sequence[Any] | Mapping[Any, Any] | None
    select: str | float | Sequence[Any] | Mapping[Any, Any] | None
    labels: str | float | Sequence[Any] | Mapping[Any, Any] | None
    encoding: str | float | Sequence[Any] | Mapping[Any, Any] | None

def new(kind: str, file: str | _os.PathLike[str] | None=None, *, tables: Mapping[str, object] | None=None, empty: bool=False, language: str | None=None) -> Path:
    """Write a template, as `xlhh new` does, and return its path."""

def run(book: str | _os.PathLike[str], output: str | _os.PathLike[str] | None=None, *, tables: Mapping[str, object] | None=None, settings: Mapping[str, object] | None=None, census: str | _os.PathLike[str] | None=None) -> Path:
    """Run a filled-in template, as `xlhh run` does, and return the path of the results."""

def xlhh_read(
    data: _Table,
    settings: _Table | None = None,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """The table as xlhh understands it, one value a row."""

def xlhh_check(
    data: _Table,
    settings: _Table | None = None,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """Says what was understood of a table, and lists its errors, warnings and notes, each with its cell."""

def hh_forecast(
    data: _Table,
    to_year: int,
    settings: _Table | None = None,
    *,
    level: float | None = ...,
    break_years: int | str | Iterable[int] | None = ...,
    detect_breaks: bool | Literal["yes", "no"] | None = ...,
    pool_territories: bool | Literal["yes", "no"] | None = ...,
    convergence_year: int | None = ...,
    epsilon: float | None = ...,
    converge_to: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """The recommended forecast of shares by size, with intervals, from the last observed year."""

def hor_fit(
    data: _Table,
    settings: _Table | None = None,
    *,
    method: Literal["least_squares", "likelihood"] | None = ...,
    year_weights: str | Mapping[int, float] | None = ...,
    year_discount: float | None = ...,
    break_years: int | str | Iterable[int] | None = ...,
    detect_breaks: bool | Literal["yes", "no"] | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """Fits HOR: the share of each size is proportional to exp(alpha + beta t)."""

def ihor_fit(
    data: _Table,
    settings: _Table | None = None,
    *,
    method: Literal["least_squares", "likelihood"] | None = ...,
    year_weights: str | Mapping[int, float] | None = ...,
    year_discount: float | None = ...,
    break_years: int | str | Iterable[int] | None = ...,
    detect_breaks: bool | Literal["yes", "no"] | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """Fits I-HOR: the share of each size is proportional to t^mu exp(alpha + beta t)."""

def ihorc_fit(
    data: _Table,
    convergence_year: int,
    epsilon: float | None = ...,
    territories: _Table | None = ...,
    settings: _Table | None = None,
    *,
    converge_to: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    optimum: Literal["plausible", "best", "nearest"] | None = ...,
    year_weights: str | Mapping[int, float] | None = ...,
    year_discount: float | None = ...,
    break_years: int | str | Iterable[int] | None = ...,
    detect_breaks: bool | Literal["yes", "no"] | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """Fits I-HOR-C: I-HOR for all territories at once, so that their shares meet in a given year."""

def hor_forecast(
    data: _Table,
    to_year: int,
    settings: _Table | None = None,
    *,
    method: Literal["least_squares", "likelihood"] | None = ...,
    year_weights: str | Mapping[int, float] | None = ...,
    year_discount: float | None = ...,
    break_years: int | str | Iterable[int] | None = ...,
    detect_breaks: bool | Literal["yes", "no"] | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """HOR's fitted and projected shares, from the first observed year."""

def ihor_forecast(
    data: _Table,
    to_year: int,
    settings: _Table | None = None,
    *,
    method: Literal["least_squares", "likelihood"] | None = ...,
    year_weights: str | Mapping[int, float] | None = ...,
    year_discount: float | None = ...,
    break_years: int | str | Iterable[int] | None = ...,
    detect_breaks: bool | Literal["yes", "no"] | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """I-HOR's fitted and projected shares, from the first observed year."""

def ihorc_forecast(
    data: _Table,
    to_year: int,
    convergence_year: int,
    epsilon: float | None = ...,
    territories: _Table | None = ...,
    settings: _Table | None = None,
    *,
    converge_to: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    optimum: Literal["plausible", "best", "nearest"] | None = ...,
    year_weights: str | Mapping[int, float] | None = ...,
    year_discount: float | None = ...,
    break_years: int | str | Iterable[int] | None = ...,
    detect_breaks: bool | Literal["yes", "no"] | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """I-HOR-C's fitted and projected shares, from the first observed year."""

def ihor_bounded(
    data: _Table,
    to_year: int,
    bounds: _Table,
    settings: _Table | None = None,
    *,
    year_weights: str | Mapping[int, float] | None = ...,
    year_discount: float | None = ...,
    break_years: int | str | Iterable[int] | None = ...,
    detect_breaks: bool | Literal["yes", "no"] | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """I-HOR's fitted and projected shares, with chosen shares held within bounds in chosen years."""

def hh_shares(
    parameters: _Table,
    from_year: int,
    to_year: int,
    settings: _Table | None = None,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """Shares by size from a table of parameters, fitted or typed."""

def hh_backtest(
    data: _Table,
    last_fit_year: int,
    settings: _Table | None = None,
    *,
    rolling: bool | Literal["yes", "no"] | None = ...,
    horizon: int | None = ...,
    method: Literal["least_squares", "likelihood"] | None = ...,
    year_weights: str | Mapping[int, float] | None = ...,
    year_discount: float | None = ...,
    break_years: int | str | Iterable[int] | None = ...,
    detect_breaks: bool | Literal["yes", "no"] | None = ...,
    level: float | None = ...,
    pool_territories: bool | Literal["yes", "no"] | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """How well each model, fitted up to last_fit_year, forecasts the later years."""

def hh_counts(
    shares: _Table,
    totals: _Table,
    settings: _Table | None = None,
    *,
    totals_are: Literal["households", "population"] | None = ...,
    open_size: float | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """Numbers of households by size, from shares and either total households or the population."""

def hh_reconcile(
    shares: _Table,
    totals: _Table,
    hierarchy: _Table,
    settings: _Table | None = None,
    *,
    totals_are: Literal["households", "population"] | None = ...,
    open_size: float | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """Numbers of households by size for nested territories, whose parts sum to the whole, size by size."""

def lf_curve(
    rates: _Table,
    settings: _Table | None = None,
    *,
    retirement_age: int | None = ...,
    first_age: int | None = ...,
    smooth: bool | Literal["yes", "no"] | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """Smooth activity rates by single age, from age groups or from noisy single ages."""

def lf_probabilities(
    rates: _Table,
    settings: _Table | None = None,
    *,
    retirement_age: int | None = ...,
    first_age: int | None = ...,
    smooth: bool | Literal["yes", "no"] | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """The net probabilities of entering and leaving the labour force that give the smooth curve."""

def lf_ratios(
    rates: _Table,
    to_year: int,
    settings: _Table | None = None,
    *,
    base_year: int | None = ...,
    women: Literal["trend", "carried", "unchanged"] | None = ...,
    parity_generation: int | None = ...,
    ratio_limits: bool | Literal["yes", "no"] | None = ...,
    retirement_age: int | None = ...,
    first_age: int | None = ...,
    smooth: bool | Literal["yes", "no"] | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """Women's activity rate over men's, by generation (year of birth) and age."""

def lf_project(
    rates: _Table,
    to_year: int,
    entry_reference: _Table | None = ...,
    exit_reference: _Table | None = ...,
    settings: _Table | None = None,
    *,
    entry_delay: Literal["none", "keep", "return"] | None = ...,
    delay_years: float | None = ...,
    return_year: int | None = ...,
    entry_territory: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    entry_convergence: int | None = ...,
    exit_territory: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    exit_convergence: int | None = ...,
    catch_up: float | None = ...,
    women: Literal["trend", "carried", "unchanged"] | None = ...,
    parity_generation: int | None = ...,
    ratio_limits: bool | Literal["yes", "no"] | None = ...,
    base_year: int | None = ...,
    retirement_age: int | None = ...,
    first_age: int | None = ...,
    smooth: bool | Literal["yes", "no"] | None = ...,
    reference_years: int | str | Iterable[int] | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """Projects activity rates by sex and single age, from the base year."""

def lf_forecast(
    rates: _Table,
    to_year: int,
    assumptions: _Table | None = ...,
    settings: _Table | None = None,
    *,
    level: float | None = ...,
    single_ages: bool | Literal["yes", "no"] | None = ...,
    retirement_effect: float | None = ...,
    scenario: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    base_year: int | None = ...,
    retirement_age: int | None = ...,
    first_age: int | None = ...,
    smooth: bool | Literal["yes", "no"] | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """The recommended forecast of activity rates, with intervals, from the base year."""

def lf_provinces(
    projection: _Table,
    provinces: _Table,
    convergence_year: int,
    population: _Table | None = ...,
    settings: _Table | None = None,
    *,
    base_year: int | None = ...,
    region: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    retirement_age: int | None = ...,
    smooth: bool | Literal["yes", "no"] | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """Provinces' activity rates: the region's, plus a gap that closes in a straight line."""

def lf_active(
    rates: _Table,
    population: _Table,
    settings: _Table | None = None,
    *,
    age_groups: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    result_years: int | str | Iterable[int] | None = ...,
    retirement_age: int | None = ...,
    first_age: int | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """The number of actives and the overall activity rate, by sex and in total."""

def lf_decompose(
    rates: _Table,
    population: _Table,
    base_year: int,
    settings: _Table | None = None,
    *,
    age_groups: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    result_years: int | str | Iterable[int] | None = ...,
    retirement_age: int | None = ...,
    first_age: int | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """Splits the change in the overall activity rate since base_year into three parts that add up to it."""

def lf_backtest(
    rates: _Table,
    last_fit_year: int,
    settings: _Table | None = None,
    *,
    entry_delay: Literal["none", "keep", "return"] | None = ...,
    delay_years: float | None = ...,
    return_year: int | None = ...,
    women: Literal["trend", "carried", "unchanged"] | None = ...,
    parity_generation: int | None = ...,
    ratio_limits: bool | Literal["yes", "no"] | None = ...,
    retirement_age: int | None = ...,
    first_age: int | None = ...,
    smooth: bool | Literal["yes", "no"] | None = ...,
    level: float | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """How well the forecast, the projection and their rivals did, from last_fit_year on."""

def logistic_trend(
    series: _Table,
    to_year: int,
    lower: float,
    upper: float,
    settings: _Table | None = None,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """Fits and extends an S-shaped trend between two bounds."""

def pop_rates(
    events: _Table,
    population: _Table,
    settings: _Table | None = None,
    *,
    borrow: bool | Literal["yes", "no"] | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """Death or fertility rates per person-year, from numbers of deaths or births."""

def pop_migration(
    population: _Table,
    deaths: _Table,
    births: _Table,
    settings: _Table | None = None,
    *,
    sex_ratio: float | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """Net migration: the change between successive populations that deaths and births leave unexplained."""

def pop_small_areas(
    population: _Table,
    to_year: int,
    totals: _Table | None = ...,
    settings: _Table | None = None,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """Projects areas from their past populations alone, by cohort-change ratios."""

def pop_forecast(
    population: _Table,
    mortality: _Table,
    fertility: _Table,
    to_year: int,
    migration: _Table | None = ...,
    settings: _Table | None = None,
    *,
    level: float | None = ...,
    paths: int | None = ...,
    seed: int | None = ...,
    mortality_model: Literal["lee_carter", "bounded"] | None = ...,
    fertility_model: Literal["lee_carter", "bounded"] | None = ...,
    migration_model: Literal["autoregressive", "held"] | None = ...,
    chance: bool | Literal["yes", "no"] | None = ...,
    base_year: int | None = ...,
    open_age: int | None = ...,
    sex_ratio: float | None = ...,
    total_name: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    region: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    mortality_per: int | None = ...,
    fertility_per: int | None = ...,
    last_fit_year: int | None = ...,
    first_fit_year: int | None = ...,
    skip_years: int | str | Iterable[int] | None = ...,
    hump_years: int | str | Iterable[int] | None = ...,
    mortality_factors: int | None = ...,
    fertility_factors: int | None = ...,
    max_order: int | None = ...,
    changing_trends: bool | Literal["yes", "no"] | None = ...,
    coherent: bool | Literal["yes", "no"] | None = ...,
    smooth_mortality: bool | Literal["yes", "no"] | None = ...,
    jump_off: Literal["observed", "fitted"] | None = ...,
    highest_e0_bound: float | None = ...,
    highest_tfr_bound: float | None = ...,
    lowest_tfr: float | None = ...,
    highest_tfr: float | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """Forecasts the population by sex and age, with intervals, from the histories of the rates."""

def pop_indicators(
    population: _Table,
    mortality: _Table,
    fertility: _Table,
    to_year: int,
    migration: _Table | None = ...,
    settings: _Table | None = None,
    *,
    level: float | None = ...,
    paths: int | None = ...,
    seed: int | None = ...,
    mortality_model: Literal["lee_carter", "bounded"] | None = ...,
    fertility_model: Literal["lee_carter", "bounded"] | None = ...,
    migration_model: Literal["autoregressive", "held"] | None = ...,
    chance: bool | Literal["yes", "no"] | None = ...,
    base_year: int | None = ...,
    open_age: int | None = ...,
    sex_ratio: float | None = ...,
    total_name: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    region: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    mortality_per: int | None = ...,
    fertility_per: int | None = ...,
    last_fit_year: int | None = ...,
    first_fit_year: int | None = ...,
    skip_years: int | str | Iterable[int] | None = ...,
    hump_years: int | str | Iterable[int] | None = ...,
    mortality_factors: int | None = ...,
    fertility_factors: int | None = ...,
    max_order: int | None = ...,
    changing_trends: bool | Literal["yes", "no"] | None = ...,
    coherent: bool | Literal["yes", "no"] | None = ...,
    smooth_mortality: bool | Literal["yes", "no"] | None = ...,
    jump_off: Literal["observed", "fitted"] | None = ...,
    highest_e0_bound: float | None = ...,
    highest_tfr_bound: float | None = ...,
    lowest_tfr: float | None = ...,
    highest_tfr: float | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """Forecasts the total, life expectancy, fertility, age shares and dependency, path by path."""

def pop_paths(
    population: _Table,
    mortality: _Table,
    fertility: _Table,
    to_year: int,
    migration: _Table | None = ...,
    settings: _Table | None = None,
    *,
    paths: int | None = ...,
    seed: int | None = ...,
    age_width: int | None = ...,
    year_step: int | None = ...,
    mortality_model: Literal["lee_carter", "bounded"] | None = ...,
    fertility_model: Literal["lee_carter", "bounded"] | None = ...,
    migration_model: Literal["autoregressive", "held"] | None = ...,
    chance: bool | Literal["yes", "no"] | None = ...,
    base_year: int | None = ...,
    open_age: int | None = ...,
    sex_ratio: float | None = ...,
    total_name: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    region: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    mortality_per: int | None = ...,
    fertility_per: int | None = ...,
    last_fit_year: int | None = ...,
    first_fit_year: int | None = ...,
    skip_years: int | str | Iterable[int] | None = ...,
    hump_years: int | str | Iterable[int] | None = ...,
    mortality_factors: int | None = ...,
    fertility_factors: int | None = ...,
    max_order: int | None = ...,
    changing_trends: bool | Literal["yes", "no"] | None = ...,
    coherent: bool | Literal["yes", "no"] | None = ...,
    smooth_mortality: bool | Literal["yes", "no"] | None = ...,
    jump_off: Literal["observed", "fitted"] | None = ...,
    highest_e0_bound: float | None = ...,
    highest_tfr_bound: float | None = ...,
    lowest_tfr: float | None = ...,
    highest_tfr: float | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """The simulated populations themselves, for models that go on from them path by path."""

def pop_backtest(
    mortality: _Table,
    fertility: _Table,
    last_fit_year: int,
    settings: _Table | None = None,
    *,
    level: float | None = ...,
    paths: int | None = ...,
    seed: int | None = ...,
    mortality_per: int | None = ...,
    fertility_per: int | None = ...,
    first_fit_year: int | None = ...,
    skip_years: int | str | Iterable[int] | None = ...,
    hump_years: int | str | Iterable[int] | None = ...,
    mortality_factors: int | None = ...,
    fertility_factors: int | None = ...,
    max_order: int | None = ...,
    changing_trends: bool | Literal["yes", "no"] | None = ...,
    coherent: bool | Literal["yes", "no"] | None = ...,
    smooth_mortality: bool | Literal["yes", "no"] | None = ...,
    jump_off: Literal["observed", "fitted"] | None = ...,
    highest_e0_bound: float | None = ...,
    highest_tfr_bound: float | None = ...,
    lowest_tfr: float | None = ...,
    highest_tfr: float | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """How well each model, fitted up to last_fit_year, forecasts life expectancy and fertility."""

def pop_rate_forecast(
    mortality: _Table,
    fertility: _Table,
    to_year: int,
    settings: _Table | None = None,
    *,
    level: float | None = ...,
    paths: int | None = ...,
    seed: int | None = ...,
    mortality_model: Literal["lee_carter", "bounded"] | None = ...,
    fertility_model: Literal["lee_carter", "bounded"] | None = ...,
    mortality_per: int | None = ...,
    fertility_per: int | None = ...,
    last_fit_year: int | None = ...,
    first_fit_year: int | None = ...,
    skip_years: int | str | Iterable[int] | None = ...,
    hump_years: int | str | Iterable[int] | None = ...,
    mortality_factors: int | None = ...,
    fertility_factors: int | None = ...,
    max_order: int | None = ...,
    changing_trends: bool | Literal["yes", "no"] | None = ...,
    coherent: bool | Literal["yes", "no"] | None = ...,
    smooth_mortality: bool | Literal["yes", "no"] | None = ...,
    jump_off: Literal["observed", "fitted"] | None = ...,
    highest_e0_bound: float | None = ...,
    highest_tfr_bound: float | None = ...,
    lowest_tfr: float | None = ...,
    highest_tfr: float | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """Forecasts the death and fertility rates of each single age, with intervals."""

def pop_project(
    population: _Table,
    mortality: _Table,
    fertility: _Table,
    to_year: int,
    migration: _Table | None = ...,
    settings: _Table | None = None,
    *,
    base_year: int | None = ...,
    open_age: int | None = ...,
    sex_ratio: float | None = ...,
    total_name: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    region: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    mortality_per: int | None = ...,
    fertility_per: int | None = ...,
    age_definition: Literal["completed", "reached"] | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """Projects the latest population with the rates given, by the cohort-component method."""

def pop_multiregional(
    population: _Table,
    mortality: _Table,
    fertility: _Table,
    to_year: int,
    moves: _Table,
    migration: _Table | None = ...,
    settings: _Table | None = None,
    *,
    base_year: int | None = ...,
    open_age: int | None = ...,
    sex_ratio: float | None = ...,
    total_name: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    region: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    mortality_per: int | None = ...,
    fertility_per: int | None = ...,
    age_definition: Literal["completed", "reached"] | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """POP_PROJECT with rates of migration between the territories."""

def pop_balance(
    population: _Table,
    mortality: _Table,
    fertility: _Table,
    to_year: int,
    migration: _Table | None = ...,
    settings: _Table | None = None,
    *,
    base_year: int | None = ...,
    open_age: int | None = ...,
    sex_ratio: float | None = ...,
    total_name: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    region: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    mortality_per: int | None = ...,
    fertility_per: int | None = ...,
    age_definition: Literal["completed", "reached"] | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """The yearly balance behind POP_PROJECT: end = start + births - deaths + net_migration + net_moves."""

def pop_lifetable(
    mortality: _Table,
    settings: _Table | None = None,
    *,
    abridged: bool | Literal["yes", "no"] | None = ...,
    mortality_per: int | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """Period life tables from central death rates, by single age or age group."""

def pop_leecarter(
    rates: _Table,
    settings: _Table | None = None,
    *,
    factors: int | None = ...,
    first_fit_year: int | None = ...,
    last_fit_year: int | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """Fits Lee-Carter: ln rate(age, year) = a(age) + b(age) k(year), where b sums to 1 and k to 0."""

def pop_fertility_curve(
    summary: _Table,
    settings: _Table | None = None,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """Fertility rates for ages 15 to 49 from a gamma curve."""

def pop_mortality_curve(
    life_expectancy: _Table,
    parameters: _Table | None = ...,
    settings: _Table | None = None,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """Death rates for ages 0 to 100 and over from a Heligman-Pollard curve with the given life expectancy."""

def pop_bounds(
    series: _Table,
    lowest: float,
    highest: float,
    step: float,
    settings: _Table | None = None,
    *,
    max_order: int | None = ...,
    drift: bool | Literal["yes", "no"] | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """The posterior probability of each upper bound of a series, such as life expectancy."""

def pop_bounded(
    series: _Table,
    to_year: int,
    lowest: float,
    highest: float,
    step: float,
    settings: _Table | None = None,
    *,
    level: float | None = ...,
    paths: int | None = ...,
    seed: int | None = ...,
    max_order: int | None = ...,
    drift: bool | Literal["yes", "no"] | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """Forecasts a series that has an upper bound, averaging over the bounds with their posterior."""

def hh_headship(
    rates: _Table,
    population: _Table,
    to_year: int,
    settings: _Table | None = None,
    *,
    base_year: int | None = ...,
    household_trend: Literal["damped", "straight"] | None = ...,
    trend_years: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    private_share: float | None = ...,
    level: float | None = ...,
    paths: int | None = ...,
    seed: int | None = ...,
    from_year: int | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """Private households from headship rates: the heads per person of each age, times the population."""

def hh_growth(
    rates: _Table,
    population: _Table,
    to_year: int,
    settings: _Table | None = None,
    *,
    base_year: int | None = ...,
    household_trend: Literal["damped", "straight"] | None = ...,
    trend_years: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    private_share: float | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """The change in households since the start, split into population size, age structure and formation."""

def hh_dwellings(
    households: _Table,
    housing: _Table,
    settings: _Table | None = None,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """The dwellings that households need, with vacant and second homes, and how many must be built."""

def hp_shares(
    persons: _Table,
    to_year: int,
    settings: _Table | None = None,
    *,
    tree: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    weights: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    base_year: int | None = ...,
    age_weights: bool | Literal["yes", "no"] | None = ...,
    residuals: Literal["pooled", "by_age"] | None = ...,
    age_correlation: float | None = ...,
    household_trend: Literal["damped", "straight"] | None = ...,
    trend_years: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    trend_parts: Literal["both", "product"] | None = ...,
    cohort_weight: float | None = ...,
    level: float | None = ...,
    paths: int | None = ...,
    seed: int | None = ...,
    from_year: int | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """The share of each age and sex in each household position, with its interval."""

def hp_households(
    persons: _Table,
    population: _Table,
    to_year: int,
    settings: _Table | None = None,
    *,
    tree: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    weights: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    base_year: int | None = ...,
    age_weights: bool | Literal["yes", "no"] | None = ...,
    residuals: Literal["pooled", "by_age"] | None = ...,
    age_correlation: float | None = ...,
    household_trend: Literal["damped", "straight"] | None = ...,
    trend_years: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    trend_parts: Literal["both", "product"] | None = ...,
    cohort_weight: float | None = ...,
    balance_couples: bool | Literal["yes", "no"] | None = ...,
    level: float | None = ...,
    paths: int | None = ...,
    seed: int | None = ...,
    from_year: int | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """Private households by type, with intervals: random shares times the population."""

def hp_errors(
    persons: _Table,
    settings: _Table | None = None,
    *,
    tree: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    weights: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    base_year: int | None = ...,
    age_weights: bool | Literal["yes", "no"] | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """The three sources of error in each split of the tree of positions."""

def hp_shares_around(
    persons: _Table,
    shares: _Table,
    to_year: int,
    settings: _Table | None = None,
    *,
    tree: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    weights: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    base_year: int | None = ...,
    age_weights: bool | Literal["yes", "no"] | None = ...,
    residuals: Literal["pooled", "by_age"] | None = ...,
    age_correlation: float | None = ...,
    household_trend: Literal["damped", "straight"] | None = ...,
    level: float | None = ...,
    paths: int | None = ...,
    seed: int | None = ...,
    from_year: int | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """As HP_SHARES, with the model's errors drawn around your own forecast of the shares."""

def hp_households_around(
    persons: _Table,
    shares: _Table,
    population: _Table,
    to_year: int,
    settings: _Table | None = None,
    *,
    tree: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    weights: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    base_year: int | None = ...,
    age_weights: bool | Literal["yes", "no"] | None = ...,
    residuals: Literal["pooled", "by_age"] | None = ...,
    age_correlation: float | None = ...,
    household_trend: Literal["damped", "straight"] | None = ...,
    balance_couples: bool | Literal["yes", "no"] | None = ...,
    level: float | None = ...,
    paths: int | None = ...,
    seed: int | None = ...,
    from_year: int | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """As HP_HOUSEHOLDS, with the model's errors drawn around your own forecast of the shares."""

def hp_persons(
    persons: _Table,
    population: _Table,
    to_year: int,
    shares: _Table | None = ...,
    settings: _Table | None = None,
    *,
    tree: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    weights: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    base_year: int | None = ...,
    age_weights: bool | Literal["yes", "no"] | None = ...,
    residuals: Literal["pooled", "by_age"] | None = ...,
    age_correlation: float | None = ...,
    household_trend: Literal["damped", "straight"] | None = ...,
    trend_years: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    trend_parts: Literal["both", "product"] | None = ...,
    cohort_weight: float | None = ...,
    balance_couples: bool | Literal["yes", "no"] | None = ...,
    paths: int | None = ...,
    seed: int | None = ...,
    from_year: int | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """Persons by position, age and sex: the mean over the paths, which sums to the population."""

def hp_indicators(
    persons: _Table,
    population: _Table,
    to_year: int,
    shares: _Table | None = ...,
    settings: _Table | None = None,
    *,
    tree: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    weights: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    base_year: int | None = ...,
    age_weights: bool | Literal["yes", "no"] | None = ...,
    residuals: Literal["pooled", "by_age"] | None = ...,
    age_correlation: float | None = ...,
    household_trend: Literal["damped", "straight"] | None = ...,
    trend_years: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    trend_parts: Literal["both", "product"] | None = ...,
    cohort_weight: float | None = ...,
    balance_couples: bool | Literal["yes", "no"] | None = ...,
    level: float | None = ...,
    paths: int | None = ...,
    seed: int | None = ...,
    from_year: int | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """Mean household size, the population in and outside private households, and the sex ratios of
    couples."""

def hp_backtest(
    persons: _Table,
    last_fit_year: int,
    settings: _Table | None = None,
    *,
    tree: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    weights: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    base_year: int | None = ...,
    age_weights: bool | Literal["yes", "no"] | None = ...,
    residuals: Literal["pooled", "by_age"] | None = ...,
    age_correlation: float | None = ...,
    household_trend: Literal["damped", "straight"] | None = ...,
    trend_years: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    trend_parts: Literal["both", "product"] | None = ...,
    cohort_weight: float | None = ...,
    balance_couples: bool | Literal["yes", "no"] | None = ...,
    level: float | None = ...,
    paths: int | None = ...,
    seed: int | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """How well the model, fitted up to last_fit_year, forecasts the later households from their
    population."""

def hp_growth(
    persons: _Table,
    population: _Table,
    to_year: int,
    shares: _Table | None = ...,
    settings: _Table | None = None,
    *,
    tree: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    weights: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    base_year: int | None = ...,
    age_weights: bool | Literal["yes", "no"] | None = ...,
    residuals: Literal["pooled", "by_age"] | None = ...,
    age_correlation: float | None = ...,
    household_trend: Literal["damped", "straight"] | None = ...,
    trend_years: str | float | Sequence[Any] | Mapping[Any, Any] | None = ...,
    trend_parts: Literal["both", "product"] | None = ...,
    cohort_weight: float | None = ...,
    balance_couples: bool | Literal["yes", "no"] | None = ...,
    paths: int | None = ...,
    seed: int | None = ...,
    **reading: Unpack[_Reading],
) -> pd.DataFrame:
    """As HH_GROWTH, for the mean households of HP_HOUSEHOLDS."""
