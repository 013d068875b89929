"""Run on the 2,222 Swiss municipalities, beside its two fits and beside writing cell by cell.

python -m tests.benchmarks.results

Times are CPU seconds.
"""

import math
import tempfile
import time
import warnings
from pathlib import Path
from unittest.mock import patch

import xlhh
from tests.support import ROOT, shared
from xlhh import jobs
from xlhh.sheets import book


def timed(work):
    began = time.process_time()
    work()
    return time.process_time() - began


def run(data, results):
    """The seconds of the whole run and of its writing, and the megabytes written."""
    writing, write = [], jobs.write_results
    with (
        tempfile.TemporaryDirectory() as folder,
        patch.object(jobs, "write_results", lambda *given: writing.append(timed(lambda: write(*given)))),
    ):
        path, given = (
            Path(folder) / "out.xlsx",
            {"tables": {"households": data}, "settings": {"results": results}},
        )
        whole = timed(lambda: xlhh.run(ROOT / "workbooks" / "sizes.xlsx", path, **given))
        return whole, writing[0], path.stat().st_size / 1e6


if __name__ == "__main__":
    warnings.simplefilter("ignore", xlhh.XlhhWarning)
    data = shared("data/sizes/swiss_municipalities.csv")
    xlhh.hh_forecast(shared("data/sizes/uk.csv"), 2033)  # The imports.
    fits = timed(lambda: xlhh.hh_forecast(data, 2033)) + timed(lambda: xlhh.ihorc_fit(data, 2050))
    print(f"HH_FORECAST and IHORC_FIT: {fits:.1f} s")
    for results in ("brief", "full"):
        whole, writing, size = run(data, results)
        print(
            f"{results}: {whole:.1f} s, {whole / fits:.1f} x the fits; writing {writing:.1f} s, {size:.0f} MB"
        )
    with patch.object(book, "_STREAMED_FROM", math.inf):
        slow = run(data, "full")[1]
    print(f"full, written cell by cell: {slow:.1f} s; streaming takes {writing / slow:.2f} of that")
