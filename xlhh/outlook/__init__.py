"""Population, labour force and households of a region and its provinces, consistent with one another."""
