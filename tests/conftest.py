import os

# The tests read English, whatever the machine speaks.
os.environ["XLHH_LANGUAGE"] = "en"

# Tests run in parallel processes; BLAS threads on top of them only slow each other down.
for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
