"""From a weighted sample to the simulated population of the first year."""
