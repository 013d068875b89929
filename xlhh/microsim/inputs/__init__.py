"""Tables to checked arrays. The only place that knows cells."""
