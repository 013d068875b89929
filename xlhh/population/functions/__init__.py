"""The population's worksheet functions. Importing a module here declares its functions."""

from xlhh.population.functions import forecasts, projections, schedules, series

__all__ = ["forecasts", "projections", "schedules", "series"]
