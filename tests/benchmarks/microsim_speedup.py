"""The year's loop against that of 0.1.0: python -m tests.benchmarks.microsim_speedup [SIZE]

The old code comes from git. Both run the released workbook's tables and persons, with every event on. Each
has its own process, and they take turns year by year, so whatever else loads the machine slows both alike.
The time is the CPU time of the events and the yearly counts and checks. Both must count the same.
"""

import argparse
import io
import json
import subprocess
import sys
import tarfile
import tempfile
from contextlib import ExitStack
from subprocess import PIPE, Popen

from tests.support import ROOT

RELEASE, LEAST_RATIO = "f07906b", 1.5
MEASURE = """
import json, os, sys, time, warnings
import xlhh
from xlhh.microsim import workbook
assert os.path.samefile(os.path.dirname(xlhh.__file__), "xlhh")
book, size, years, output = sys.argv[1:]
caller = workbook if hasattr(workbook, "simulate") else sys.modules["xlhh.microsim.study"]
simulate = caller.simulate
engine = sys.modules[simulate.__module__]
advance = engine.advance

def in_turn(year):
    print(flush=True)
    sys.stdin.readline()
    advance(year)

def timed(*arguments):
    began = time.process_time()
    counts = simulate(*arguments).counts
    seconds = time.process_time() - began
    print(json.dumps([seconds, [counts[n].tolist() for n in ("positions", "sizes", "types", "events")]]))
    sys.exit()

caller.simulate, engine.advance = timed, in_turn
warnings.simplefilter("ignore")
xlhh.run(book, output, settings={"simulated_persons": size, "years": years, "replicates": 1})
"""


def measure(folders, size, years, scratch):
    """For the code in each folder, the seconds and the counts."""
    book = ROOT / "tests/released/microsim-format-1.xlsx"
    command = [sys.executable, "-c", MEASURE, book, str(size), str(years), f"{scratch}/unused.xlsx"]
    with ExitStack() as stack:
        runs = [
            stack.enter_context(Popen(command, cwd=code, stdin=PIPE, stdout=PIPE, bufsize=0))
            for code in folders
        ]
        for run in runs:
            run.stdout.readline()
        for _ in range(years):
            lines = []
            for run in runs:
                run.stdin.write(b"\n")
                lines.append(run.stdout.readline())
    return map(json.loads, lines)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("size", nargs="?", type=int, default=280_000)
    parser.add_argument("--years", type=int, default=25)
    given = parser.parse_args()
    archive = subprocess.run(["git", "archive", RELEASE, "xlhh"], cwd=ROOT, stdout=PIPE, check=True)
    with tempfile.TemporaryDirectory() as scratch:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(scratch, filter="data")
        (old, old_counts), (new, new_counts) = measure((scratch, ROOT), given.size, given.years, scratch)
    print(f"{old:.2f} s in 0.1.0, {new:.2f} s now, {old / new:.2f} times as fast")
    if old_counts != new_counts:
        sys.exit("The counts differ.")
    sys.exit(0 if old / new >= LEAST_RATIO else "A target was missed.")


if __name__ == "__main__":
    main()
