"""What befalls persons in a year."""
