"""The population's worksheet functions. Importing a module here declares its functions."""

from xlhh.population.functions import counts, forecasts, projections, schedules, series

__all__ = ["counts", "forecasts", "projections", "schedules", "series"]
