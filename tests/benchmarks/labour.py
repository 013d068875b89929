"""`python -m tests.benchmarks.labour`. Times are CPU seconds; the status is 1 if a target is missed."""

import sys
import tempfile
import time
import tracemalloc
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import xlhh
from tests.labour import cases
from tests.support import ROOT, SHARED
from xlhh.labour import example
from xlhh.labour.model.ratio_curve import fit_ratio_curves
from xlhh.labour.study.run import with_intervals
from xlhh.labour.workbook import KIND, compute
from xlhh.settings import Entry
from xlhh.sheets.intake import take_inputs
from xlhh.sheets.results import Run, write_results
from xlhh.stats.logistic import expit, logit
from xlhh.tables import read_book

SERIES = [("countries_five_year", name) for name in ("Spain", "Netherlands", "Sweden")] + [
    ("us_single_age", "United States")
]
SEEN = ["Australia", "Austria", "Canada", "Czech Republic", "Estonia", "Japan", "Poland"]
"""The countries on which the top pace of women's ratio was chosen."""


def timed(work, repeats=1):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return result, min(times)


def many_provinces(count=52, to_year=2070):
    """Generated provinces, and a population for them and their region in each scenario."""
    rng, names = np.random.default_rng(1), [f"Province {number}" for number in range(1, count + 1)]
    one = (
        example.provinces()
        .query("territory == @example.PROVINCES[1]")
        .set_index(["territory", "year", "sex"])
    )
    provinces = pd.concat(
        (100 * pd.DataFrame(expit(logit(one / 100) + rng.normal(0, 0.2, one.shape)), one.index, one.columns))
        .reset_index()
        .assign(territory=name)
        for name in names
    )
    region = example.population().query("territory == @example.REGION and year >= 2009")
    later = [
        region[region.year == example.TO_YEAR].assign(year=y) for y in range(example.TO_YEAR + 1, to_year + 1)
    ]
    region = pd.concat([region, *later]).set_index(["scenario", "territory", "year", "sex"])
    shares = rng.dirichlet(np.full(count, 5))
    parts = [
        (region * share).reset_index().assign(territory=n) for n, share in zip(names, shares, strict=True)
    ]
    return {"provinces": provinces, "population": pd.concat([region.reset_index(), *parts])}


def workbook():
    inputs = take_inputs(
        KIND,
        read_book(ROOT / "workbooks" / "labour.xlsx"),
        many_provinces(),
        [Entry("results", "full")],
        None,
    )
    report, computing = timed(lambda: KIND.run(inputs))
    assert all(check.closes for check in report.checks)
    with tempfile.TemporaryDirectory() as folder:
        _, writing = timed(
            lambda: write_results(Run(KIND, inputs, report, [], {}), Path(folder) / "results.xlsx")
        )
    print(f"4 scenarios, 52 provinces, to 2070: computed in {computing:.2f} s, written in {writing:.2f} s")
    print(f"  computing / writing = {computing / writing:.2f} (target: at most 1)")
    return computing <= writing


def paths():
    book, given = read_book(ROOT / "workbooks" / "labour.xlsx"), many_provinces()
    inputs = take_inputs(KIND, book, given, [], None)
    done, plain = timed(lambda: compute(inputs), 2)
    _, drawing = timed(lambda: with_intervals(done, 1000, 1), 2)
    tracemalloc.start()
    KIND.run(inputs)
    peak = tracemalloc.get_traced_memory()[1] / 1e9
    tracemalloc.stop()
    ratio = (plain + drawing) / plain
    print(f"The same without intervals: {plain:.2f} s; 1,000 paths add {drawing:.2f} s")
    print(f"  with / without = {ratio:.1f} (target: at most 5); {peak:.2f} GB allocated (target: under 1)")
    return ratio <= 5 and peak < 1


def generation_fits(name, rates):
    points = cases.generation_points(rates, 2070)
    cases.curve_fit_loop(points[0], points[1][:1], points[2][:1])
    ours, quick = timed(lambda: fit_ratio_curves(*points), 3)
    theirs, slow = timed(lambda: cases.curve_fit_loop(*points))
    errors = [cases.squared_errors(fitted, *points).sum() for fitted in (ours, theirs)]
    print(
        f"{name}, {len(ours)} generations: {quick:.3f} s against curve_fit's {slow:.2f} s, "
        f"{slow / quick:.0f} times faster (target: 3); "
        f"squared error {errors[0]:.6f} against {errors[1]:.6f}"
    )
    return slow >= 3 * quick and errors[0] <= errors[1]


def errors_after_ten_years(rates, origins):
    found = []
    for origin in origins:
        known = rates[rates.year <= origin + 10]
        tested, free = (xlhh.lf_backtest(known, origin, ratio_limits=limits) for limits in ("yes", "no"))
        free = free.query("model == 'projection'").assign(model="no limits")
        found.append(pd.concat([tested, free]).query("horizon == 10"))
    errors = pd.concat(found).groupby(["sex", "model"]).mae
    means = 100 * errors.mean()
    return {
        "tests": errors.size()["female", "projection"],
        **means["female"],
        "men": means["male", "projection"],
    }


def accuracy():
    oecd, origins = cases.real("oecd_countries"), range(1984, 2010, 5)
    sets = {
        "Spain, Netherlands, Sweden": (cases.real("countries_five_year"), origins),
        "Seven OECD countries": (oecd[oecd.territory.isin(SEEN)], origins),
        "Eight others": (oecd[~oecd.territory.isin(SEEN)], origins),
        "Spain and its regions": (cases.real("spanish_regions"), (2008, 2013)),
    }
    print("Mean absolute error in points, ten years ahead: women, and in the last column men")
    print(
        pd.DataFrame({name: errors_after_ten_years(*case) for name, case in sets.items()})
        .T.round(1)
        .to_string()
    )


def main():
    warnings.simplefilter("ignore")
    met = [workbook(), paths(), generation_fits("The example", cases.history())]
    if SHARED.exists():
        met += [generation_fits(territory, cases.real(file, territory)) for file, territory in SERIES]
        accuracy()
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
