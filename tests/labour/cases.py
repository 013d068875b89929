"""Tables that the labour tests and the benchmark share."""

from functools import cache

import numpy as np
import pandas as pd

from tests.support import ROOT, shared
from xlhh import catalog
from xlhh.demography.ages import standard_weights
from xlhh.labour import example
from xlhh.labour.inputs.base_year import read_rates, read_start
from xlhh.labour.inputs.rates import RATES
from xlhh.labour.inputs.scenarios import scenario_frame
from xlhh.labour.inputs.shipped import PAPER
from xlhh.labour.model.ratio_curve import LOWER, UPPER, ratio_curve, starting_values
from xlhh.labour.options import PROJECTION_SETTINGS
from xlhh.notices import collect_warnings
from xlhh.settings import Entry, resolve
from xlhh.sheets.intake import take_inputs
from xlhh.tables import parse_band, read_book, read_table

RATE_FILES = [
    "andalusian_provinces_2016",
    "countries_five_year",
    "spain_single_age_noisy",
    "spanish_regions",
    "us_single_age",
]
KEYS = ["territory", "year", "sex", "age"]


def real(name, *territories):
    frame = pd.read_csv(shared(f"data/labour/{name}.csv"), dtype={"age": str})
    return frame[frame.territory.isin(territories)].reset_index(drop=True) if territories else frame


@cache
def _template(kind):
    return read_book(ROOT / "workbooks" / f"{kind}.xlsx")


def run(settings=None, kind="labour", **sheets):
    """A full run's report, and its sentences and warnings, unwritten. A sheet given as None is cleared."""
    settings = {"results": "full", "paths": 50} | (settings or {})
    kept = {name: grid for name, grid in _template(kind).items() if sheets.get(name, "") is not None}
    given = {name: table for name, table in sheets.items() if table is not None}
    entries, kind = [Entry(*entry) for entry in settings.items()], catalog.kinds()[kind]
    with collect_warnings() as warnings:
        report = kind.run(take_inputs(kind, kept, given, entries, None))
    return report, " ".join([*report.findings, *report.assumptions, *report.method, *map(str, warnings)])


def paper_scenarios():
    """Table 3 of the paper, as the released template has it."""
    return scenario_frame(PAPER).drop(columns=["method", "percentile"])


def tables(report):
    return {one.name: one.frame for one in (*report.tables, *report.details()) if hasattr(one, "frame")}


def long(wide, name="rate"):
    labels = [column for column in ("scenario", *KEYS) if column in wide]
    return wide.melt(labels, var_name="age", value_name=name)


def history():
    return long(example.rates())


def base():
    """Andalusia in 2009, as published."""
    return history().query("year == 2009").reset_index(drop=True)


def reference(territory):
    return example.references().query("territory == @territory")


def population(*territories, to_year=2035):
    frame = long(example.population().query("scenario == 'Medium'").drop(columns="scenario"), "population")
    chosen = frame.territory.isin(territories or [example.REGION]) & frame.year.between(2009, to_year)
    return frame[chosen].reset_index(drop=True)


def grouped(single, groups):
    """Mean rates in percent by age group, from single ages, with the standard weights."""
    standard = standard_weights()
    weights = np.where(single.age < 75, standard[single.age], standard[75:].sum())
    labels = {age: g for g in groups for age in range(parse_band(g).low, (parse_band(g).high or 75) + 1)}
    parts = single.assign(age=single.age.map(labels), rate=single.rate * weights, weight=weights)
    sums = parts.groupby(KEYS)[["rate", "weight"]].sum()
    return 100 * sums.rate / sums.weight


def by_age(frame, sex="male", column="rate"):
    """Years down and ages across, for one territory."""
    return frame[frame.sex == sex].pivot(index="year", columns="age", values=column)


def generation_points(rates, to_year):
    """What the first territory's ratio curves are fitted to: x, targets and weights."""
    settings = resolve(PROJECTION_SETTINGS)
    start = read_start(read_rates(read_table(rates, RATES, "rates"), settings), to_year, settings)
    anchored = start.women.anchors[0]
    enough = (anchored.weights > 0).sum(axis=1) >= 6
    return anchored.x, anchored.targets[enough], anchored.weights[enough]


def curve_fit_loop(x, targets, weights):
    """The same problem and bounds, from the best start, one generation at a time."""
    from scipy.optimize import curve_fit

    def model(x, plateau, c, middle, height, peak, beta):
        return plateau / (1 + np.exp(c * (middle - x))) + height * (x / peak * np.exp(1 - x / peak)) ** beta

    fitted = []
    for start, target, weight in zip(
        starting_values(x, targets, weights)[:, 0], targets, weights, strict=True
    ):
        used = weight > 0
        options = {"sigma": weight[used] ** -0.5, "bounds": (LOWER, UPPER), "max_nfev": 5000}
        fitted.append(curve_fit(model, x[used], target[used], start, **options)[0])
    return np.array(fitted)


def squared_errors(parameters, x, targets, weights):
    return (weights * (ratio_curve(parameters, x) - targets) ** 2).sum(axis=1)
