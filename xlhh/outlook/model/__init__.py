"""Arrays and typed options to frozen results."""
