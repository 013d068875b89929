"""Generate the template's population: python -m tests.microsim.make_example

The illustrative tables run for 150 years from persons who live alone, which forgets that start. Births and
deaths were once more common, and came down smoothly, which leaves a population that is ageing. Separations
were once rarer and children left home earlier, so that lone parents do not dwindle in a run.
"""

from itertools import pairwise

import numpy as np
import pandas as pd

from tests.microsim import runs
from tests.support import ROOT
from xlhh.microsim import example
from xlhh.microsim.model.codes import TYPES
from xlhh.microsim.model.engine import history
from xlhh.microsim.model.households import Situation
from xlhh.microsim.model.start.expand import copies_of, expand
from xlhh.microsim.report.census import persons_frame

YEAR, ROWS, POPULATION = 2025, 2000, 1_000_000
STAGES = (1875, 1950, 1990, YEAR)
"""Immigrants are copied from a run's first persons, so in one run they would never come as families."""
PAST = {
    "birth": {1875: 1.9, 1955: 2.1, 1975: 2.4, 1985: 1.4, 2000: 1},
    "death": {1875: 8, 1950: 5, 1980: 2.4, 2010: 1.3, 2025: 1},
    "emigration_abroad": {1990: 0.6, 2015: 1},
    "emigration_other_regions": {1990: 0.6, 2015: 1},
    "union_dissolution": {1975: 0.1, 2000: 0.15, 2008: 0.35, 2016: 1},
    "leaving_home": {2020: 1.8, 2025: 1.3},
    "union_formation": {1975: 1.5, 2000: 1.2, 2010: 1},
}
"""By event and year, the factor on its table."""
LEFT_OUT = ["position", "reference", "school", "source_id", "orphan"]


def past(event):
    today = example.table(event)
    today = today[today.year == YEAR] if "year" in today else today
    value = today.columns[-1]
    return pd.concat(
        today.assign(year=year, **{value: (today[value] * factor).clip(upper=1)})
        for year, factor in PAST[event].items()
    )


def mix(people):
    return np.bincount(Situation(people, YEAR, 18).household_type, minlength=len(TYPES)) / people.households


def sample(people, rng):
    """Of some draws, the one whose types of household are most like the whole's."""
    people.household = rng.permutation(people.households)[people.household]
    draws = [expand(people, copies_of(people, np.ones(people.households), ROWS, rng)) for _ in range(100)]
    whole = mix(people)
    return min(draws, key=lambda draw: ((mix(draw) - whole) ** 2 / whole).sum())


def main():
    rng, count = np.random.default_rng(1), 30_000
    ids = np.arange(1, count + 1)
    sexes, ages = rng.choice(["female", "male"], count), rng.integers(18, 50, count)
    first = pd.DataFrame({"person_id": ids, "household_id": ids, "sex": sexes, "age": ages})
    tables = {event: past(event) for event in PAST}
    for start, end in pairwise(STAGES):
        model = runs.model(tables | {"persons": first}, base_year=start, to_year=end, simulated_persons=count)
        *_, (_, now) = history(model, 0)
        first = persons_frame(model, now).drop(columns=LEFT_OUT)
    print(mix(now.people).round(3))
    people = sample(now.people, rng)
    frame = persons_frame(model, Situation(people, YEAR, 18)).drop(columns=LEFT_OUT)
    frame.pop("weight")
    frame.insert(frame.columns.get_loc("dwelling"), "weight", POPULATION // ROWS)
    frame.to_csv(ROOT / "xlhh/microsim/example/illustrative_persons.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    main()
