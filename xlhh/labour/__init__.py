"""Labour force: activity rates by scenario, for a region and its provinces, and the actives they give.

The method is that of Silvia Bermúdez Parrado and Joaquín Planelles Romero (2011), "Proyección de Población
Activa de Andalucía 2009-2035", Instituto de Estadística de Andalucía. Men follow probabilities of entering
and leaving the labour force, women follow their generation's ratio to men, and provinces follow their region.
docs/labour-method.md lists the departures from it, and docs/labour-forecast.md has the recommended forecast.

    options.py      the settings
    inputs/         tables to checked arrays: `rates` and `base_year` give a Survey, `scenarios` and
                    `assumptions` a checked Scenario, `population` people on the ages of the rates
    model/          `graduation` gives single ages; `projection` joins `men` and `women`; then come
                    `provinces`, `labour_force`, `plausibility` and `backtest`. `forecast` builds on the
                    projection, `errors`, `pooling` and `paths` give intervals, `policy` reforms and targets
    study/          runs the models on the inputs, and tells the user what they found; `run` is the template's
    report/         tables, charts, the summary and its checks
    functions.py    the formulas
    workbook.py     the template, with its figures in example/
"""
