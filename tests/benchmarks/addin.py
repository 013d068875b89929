"""How long a formula takes: the first in a new process, a warm one, and a repeated one.

Calls go through xlwings' real server object and converters, with stand-ins for pywin32; the time that COM
itself takes is not measured. Times are CPU times, and the least of several tries.
"""

import os
import subprocess
import sys
import time

for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

IMPORTS = "import time, numpy, pandas, xlwings; print(time.process_time())"
# The stand-ins take the place of pywin32's own import, which the other side lacks too, so they do not count.
FIRST_CALL = """
import time, xlwings
before = time.process_time()
from tests.udfs.excel.stand_ins import call_udf, com_server, packed
com_server()
stand_ins = time.process_time() - before
assert call_udf("IHOR_FIT", packed({rows}))[0][0] == "territory"
print(time.process_time() - stand_ins)
"""
YEARS, SIZES, TABLES = 25, 5, 30


def households(seed):
    """Noisy counts by year and size, as rows of cells."""
    import numpy as np

    random, t = np.random.default_rng(seed), np.arange(1, YEARS + 1)[:, None]
    logits = (
        random.normal(0, 0.3, SIZES)
        + random.normal(0, 0.02, SIZES) * t
        + random.normal(0, 0.1, SIZES) * np.log(t)
    )
    counts = np.round(1e5 * np.exp(logits + random.normal(0, 0.02, logits.shape)))
    return [
        ["year", "1", "2", "3", "4", "5+"],
        *([1999.0 + n, *row] for n, row in enumerate(counts.tolist(), 1)),
    ]


def in_new_process(code):
    return float(
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    )


def mean_time(work, inputs, before=lambda: None, tries=5):
    """The mean CPU time of `work` over the inputs, and its answers."""
    times = []
    for _ in range(tries):
        before()
        start = time.process_time()
        answers = [work(given) for given in inputs]
        times.append((time.process_time() - start) / len(inputs))
    return min(times), answers


def slsqp(rows, gradient):
    """The paper's least-squares problem, from zeros, to the accuracy that xlhh reaches."""
    import numpy as np
    from scipy.optimize import minimize

    counts, t = np.array(rows[1:])[:, 1:], np.arange(1.0, YEARS + 1)
    observed, terms = counts / counts.sum(axis=1, keepdims=True), np.column_stack([t**0, t, np.log(t)])

    def objective(x):
        fitted = np.ones((YEARS, SIZES))
        fitted[:, 1:] = np.exp(np.minimum(terms @ x.reshape(3, -1), 500))
        fitted /= fitted.sum(axis=1, keepdims=True)
        error = fitted - observed
        if not gradient:
            return (error**2).sum()
        slope = 2 * fitted * (error - (error * fitted).sum(axis=1, keepdims=True))
        return (error**2).sum(), (terms.T @ slope[:, 1:]).ravel()

    options = {"ftol": 1e-12, "maxiter": 1000}
    return minimize(
        objective, np.zeros(3 * (SIZES - 1)), jac=gradient or None, method="SLSQP", options=options
    ).fun


def main():
    from xlhh_udfs import formulas
    from xlhh_udfs.memo import Memo

    from tests.udfs.excel.stand_ins import call_udf, packed
    from xlhh.sizes.inputs.households import HOUSEHOLDS, read_history
    from xlhh.sizes.model.hor import fit_curves
    from xlhh.tables import read_table

    first_call = FIRST_CALL.format(rows=households(0))
    imports, first = map(
        min, zip(*((in_new_process(IMPORTS), in_new_process(first_call)) for _ in range(7)), strict=True)
    )
    print(f"Importing numpy, pandas and xlwings  {imports * 1000:8.1f} ms")
    print(f"First IHOR_FIT, imports included     {first * 1000:8.1f} ms  {first / imports:.2f} times as long")

    def forget():
        formulas._MEMO = Memo(10**8)

    def fit(table):
        return sum(row[6] for row in call_udf("IHOR_FIT", table)[1:])

    tables = [households(seed) for seed in range(TABLES)]
    sent = [packed(rows) for rows in tables]
    warm, ours = mean_time(fit, sent, forget)
    print(f"Warm IHOR_FIT, new data              {warm * 1000:8.2f} ms")
    repeated = mean_time(fit, sent)[0]
    print(f"Warm IHOR_FIT, the same cells again  {repeated * 1000:8.2f} ms")
    histories = [read_history(read_table(rows, HOUSEHOLDS, "data")) for rows in tables]
    alone = mean_time(lambda history: fit_curves(history, "IHOR"), histories)[0]
    print(f"The fit alone, from arrays           {alone * 1000:8.2f} ms")
    for name, gradient in (("SLSQP, its own differences", False), ("SLSQP, given the exact gradient", True)):
        rival, theirs = mean_time(lambda rows, gradient=gradient: slsqp(rows, gradient), tables, tries=3)
        excess = [their / our - 1 for their, our in zip(theirs, ours, strict=True)]
        assert max(map(abs, excess)) < 1e-6, "the two do not reach the same fit"
        ratios = ", ".join(f"{rival / own:.1f}" for own in (warm, repeated, alone))
        print(f"{name:<37}{rival * 1000:8.2f} ms  {ratios} times those three")


if __name__ == "__main__":
    main()
