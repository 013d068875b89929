"""The recommended forecast: a blend of rival trends, with intervals."""
