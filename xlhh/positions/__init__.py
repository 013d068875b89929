"""Households from random shares of persons by household position.

Nico Keilman and Coen van Duin (2014), "Stochastic household forecasts by coherent random shares
predictions", Memorandum 10/2014, Department of Economics, University of Oslo,
https://hdl.handle.net/10419/102060. Equations and tables that this folder cites by number are theirs.

Everybody has one position: child, living alone, in a couple and so on. The shares of each sex and age in
each position are forecast with their errors, and applied to a future population.

The way through the folder:

    functions/, workbook.py     the formulas and the template; options.py has their settings
    inputs/models.py            persons, tree, weights and settings become a `Model` for each territory
    inputs/heads.py, headship.py   the same from headship rates: heads, others and institutions are positions
    inputs/population.py        the future population, in the persons' age groups
    model/tree.py, logits.py    shares become one logit for each split of a tree of positions
    model/fit.py                Lee-Carter factors of the logits, and their random walks
    model/trend.py, shares.py   the point forecast; formation.py restrains it, and cohorts.py varies it
    model/simulate.py           random shares around it, from errors.py; pooled.py serves short histories
    model/households.py         times the population, balanced (couples.py) and counted (counting.py)
    model/forecast.py           means and intervals; backtest.py and plausibility.py judge them
    model/growth.py             why households change
    model/dwellings.py          households to dwellings and back; inputs/housing.py reads what it needs
    study.py                    runs the models, and puts their failures into words
    report/                     frames.py for the formulas; tables, charts, summary and checks for a workbook
"""
