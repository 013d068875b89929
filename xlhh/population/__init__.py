"""Life tables, and projections and forecasts of the population by sex and age.

The method is that of Andrés M. Alonso, Daniel Peña and Julio Rodríguez (2008), "A methodology for population
projections: an application to Spain", Working Paper 08-45, Statistics and Econometrics Series 12, Universidad
Carlos III de Madrid. docs/population.md says where xlhh departs from it.

The way through, from the top:

- `functions/` declares the formulas, and `workbook` the template. `options` has their settings.
- `report/` turns results into tables, charts, sentences and checks.
- `study/` runs a model, says what it finds on the way, and summarises its paths.
- `inputs/` checks the tables. Start at `assembly`, which makes a `Model` of them: the base population, the
  future of mortality and of fertility, and the scenarios of migration.
- `model/` computes. Start at `projection`, which takes the `Model` through `cohort_component` year by year;
  `future_mortality`, `future_fertility` and `migration` simulate its components.
"""
