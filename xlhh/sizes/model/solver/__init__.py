"""The interior-point solver of I-HOR-C.

problem.py sets it up, search.py runs it from the starts of starts.py, newton.py moves the common limit and
barrier.py each territory's curve. The constants govern speed and reliability, not the problem. They were
chosen with generated series, and the real ones of docs/size-solver.md, in view.
"""
