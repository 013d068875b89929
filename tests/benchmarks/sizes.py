"""Speed, memory and optima of the household-size fits, from a table to the answer.

python -m tests.benchmarks.sizes [optima] [slsqp] [scale] [ipopt]

With no argument, all but ipopt, which needs casadi and takes minutes. Times are CPU seconds.
"""

import resource
import statistics
import sys
import time
import warnings

import numpy as np
import pandas as pd

import xlhh
from tests.sizes import rivals
from tests.sizes.histories import generated, optima, part, real
from xlhh.sizes.model.convergence import fit_convergent, length_weights
from xlhh.sizes.model.hor import fit_curves

YEAR, EPSILON = 2050, 0.01
OPTIMA = ("best", "plausible", "nearest")


def timed(work, repeats=1):
    """The last result, and the median time."""
    seconds = []
    for _ in range(repeats):
        began = time.process_time()
        result = work()
        seconds.append(time.process_time() - began)
    return result, statistics.median(seconds)


def table(history):
    """The counts, as a user would hold them."""
    index = pd.MultiIndex.from_product([history.territories, history.years], names=["territory", "year"])
    counts = (history.shares * history.totals[..., None]).reshape(len(index), -1)
    return pd.DataFrame(counts, index, 1 + np.arange(counts.shape[1])).dropna().reset_index()


def ihorc(data, year=YEAR):
    """The objective of IHORC_FIT, and its parameters."""
    parameters = xlhh.ihorc_fit(data, year, EPSILON, optimum="best")
    return parameters["sse"] @ parameters["weight"], parameters


def gap(parameters, year=YEAR):
    return np.ptp(xlhh.hh_shares(parameters, year, year).iloc[:, 2:].to_numpy(float), axis=0).max()


def run_optima():
    print("| Data | Model | Year | epsilon | Objective | best | plausible | nearest | Limits |")
    for row in optima():
        history, name = real(row.file), row.file.split("/")[-1]
        weights = length_weights(history)
        if row.model != "IHORC":
            objective = weights @ fit_curves(history, row.model).squared_errors(history).sum(axis=1)
            ratio = objective / row.best_known_objective
            print(f"| {name} | {row.model} | | | {objective:.7g} | {ratio:.6f} | | |")
            continue
        year = int(row.convergence_year)
        fits = [fit_convergent(history, year, row.epsilon, weights, optimum=optimum) for optimum in OPTIMA]
        assert max(fit.gap[0] for fit in fits) <= max(row.epsilon, 1e-8)
        ratios = " | ".join(f"{fit.objective / row.best_known_objective:.6f}" for fit in fits)
        limits = " | ".join(f"{fit.limit.max():.0%}, size {fit.limit.argmax() + 1}" for fit in fits[:2])
        print(
            f"| {name} | IHORC | {year} | {row.epsilon:g} | {fits[0].objective:.7g} | {ratios} | {limits} |"
        )


def compare(name, history, rival, repeats):
    data = table(history)
    (objective, parameters), ours = timed(lambda: ihorc(data), repeats)
    (reached, violation, *solving), theirs = timed(
        lambda: rival(history, length_weights(history), YEAR, EPSILON)
    )
    print(f"{name}: xlhh {ours:.3f} s, objective {objective:.8g}, gap {gap(parameters):.10f}")
    print(f"  {rival.__name__} {theirs:.1f} s, objective {reached:.8g}, violation {violation:.0e}")
    print(f"  {theirs / ours:.0f} times faster", *(f"({s / ours:.0f} without the set-up)" for s in solving))


def run_slsqp():
    for name in ("swiss_cantons", "europe"):
        compare(f"{name}, the first 18", part(real(f"data/sizes/{name}.csv"), slice(18)), rivals.slsqp, 7)


def run_ipopt():
    compare("swiss_municipalities", real("data/sizes/swiss_municipalities.csv"), rivals.ipopt, 3)


def run_scale():
    """Memory is the whole process's peak so far, so this part runs first, and the smaller case first."""
    for count in (813, 8131):
        data = table(generated(1, count, 25, 6, (20, 200_000)))
        _, seconds = timed(lambda data=data: ihorc(data))
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        print(f"{count:,} territories x 25 years x 6 sizes: {seconds:.1f} s, {peak / 1e6:.0f} MB")


if __name__ == "__main__":
    parts = {"scale": run_scale, "optima": run_optima, "slsqp": run_slsqp, "ipopt": run_ipopt}
    warnings.simplefilter("ignore", xlhh.XlhhWarning)
    for chosen in sys.argv[1:] or list(parts)[:-1]:
        parts[chosen]()
