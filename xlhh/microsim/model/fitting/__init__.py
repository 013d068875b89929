"""The events' tables made to agree with data: estimated from linked waves, and calibrated to stocks."""
