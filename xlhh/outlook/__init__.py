"""Population, labour force and households of a region and its provinces, in one consistent run.

`inputs/` reads each subject's sheets with that subject's own readers. `study.py` sends every path of the
population through the links in `model/`, so that all figures of a path describe the same people.
"""
