"""Labour force: activity rates by scenario, for a region and its provinces, and the actives they give."""
