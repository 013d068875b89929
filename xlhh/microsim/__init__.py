"""A closed, yearly microsimulation of persons in households, after Turci and others (2010)."""
