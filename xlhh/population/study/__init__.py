"""Running a model, and testing it on the past."""

from xlhh.population.study.run import Study, backtest, balance, run_years, study

__all__ = ["Study", "backtest", "balance", "run_years", "study"]
