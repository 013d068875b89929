"""Calibration and estimation: python -m tests.benchmarks.microsim_accuracy [spain | waves]

Spain is calibrated on the households of 2009-2014 and judged on 2019's. Tables are estimated from simulated
waves, of which a fifth of the households drop out, and compared with those that made them.
"""

import sys

import numpy as np
import pandas as pd

from tests.microsim import panels, runs, spain
from xlhh.notices import collect_warnings

MOST_HOUSEHOLDS, MOST_POINTS = 0.02, 0.015


def spanish_decade():
    cases = {f"no migration, seed {seed}": {**spain.CLOSED, "seed": seed} for seed in (1, 2, 3)}
    cases |= {
        "illustrative migration": {},
        "no migration, uncalibrated": {**spain.CLOSED, "calibrated": False},
    }
    cases["illustrative migration, held"] = {"held": ("immigration_abroad", "immigration_other_regions")}
    met = True
    for name, settings in cases.items():
        study, found = spain.decade(**settings)
        last, rise = found.loc[2019], found.loc[2010] - found.loc[2009]
        households, alone = last.households / last.observed_households - 1, last.alone - last.observed_alone
        print(
            f"{name}: households {households:+.1%}, one-person share {100 * alone:+.1f} points", study.factors
        )
        print(
            f"  first year: {rise.households:+,.0f} households for {rise.observed_households:+,.0f}, "
            f"{100 * rise.alone:+.2f} points for {100 * rise.observed_alone:+.2f}",
            flush=True,
        )
        met &= "seed" not in settings or (abs(households) <= MOST_HOUSEHOLDS and abs(alone) <= MOST_POINTS)
    return met


def simulated_waves():
    found = {}
    for gap in (1, 3):
        truth, waves = panels.simulated(100_000, gap)
        answers = np.random.default_rng(1).random(waves.household_id.max() + 1) > 0.2
        waves = waves[(waves.year == 2026) | answers[waves.household_id]]
        estimates = runs.study({"waves": waves} | panels.EMPTY, years=1).estimates
        found[f"gap {gap}"] = panels.recovered(truth, estimates, waves[waves.year == 2026])
    print(pd.concat(found, axis=1).round(3))
    return True


def main():
    parts = {"spain": spanish_decade, "waves": simulated_waves}
    with collect_warnings():
        met = [parts[name]() for name in sys.argv[1:] or parts]
    sys.exit(0 if all(met) else "A target was missed.")


if __name__ == "__main__":
    main()
