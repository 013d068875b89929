"""Life tables, and projections of the population by sex and age."""
