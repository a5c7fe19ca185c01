# The settings of this report. After a change, run `stockbook check`, then `stockbook build`.
# Stockbook's docs/settings/ describes every key.
format: 1
title:
  en: "Fish: stock assessment"
  fr: "Fish : évaluation du stock"
# author: Your working group
seed: 1
teaching: true  # true adds learning goals and exercises
# previous_results: results-last-year  # a copy of _build/results; the summary shows what changed

stocks:
  "fish":
    name: "Fish"
    unit: "t"  # of the catch
    # years: [1990, 2020]  # to use only part of the series
    catch:
      file: "data/stock.csv"
      year: "year"
      value: "catch"
    # Each index counts as independent evidence, so do not list one that is made from the others.
    indices:
      "survey":
        file: "data/stock.csv"
        year: "year"
        value: "survey"
        # leave_out: [1995]  # years of this index not to use
    equilibrium:  # remove this section to leave out its chapter
      curves: [fox, schaefer, pella-tomlinson]
      lags: 1  # years of effort that the stock reflects: about the number of ages fished
      reference_years: 3
    dynamic:
      curve: schaefer  # or fox, pella-tomlinson
      # initial_depletion: 1  # B/K in the first year; estimated unless it is given here
      # The default priors are wide, and the report states them. Replace them with what is known
      # of the species: r matters most. A lognormal takes its median and the sd of its logarithm.
      # priors:
      #   r: {lognormal: [0.3, 0.8]}
      #   K: {lognormal: [12700, 1]}  # eight times the greatest catch
      #   initial_depletion: {beta: [2, 1]}
      #   process_sd: {lognormal: [0.1, 0.5]}
      #   observation_sd: {lognormal: [0.2, 0.7]}

advice:
  rule: ices  # or fmsy, f0.1
  percentile: 35

# Each section below turns on a chapter. Put in your own files and columns.
#
# standardise:  # an index from hauls or logbooks; a stock takes it as {standardised: survey}
#   survey:
#     name: Trawl survey
#     records: data/hauls.csv
#     catch: catch_kg
#     effort: minutes
#     factors: {zone: {column: zone}}
#     presence: year + zone
#     positive: year + zone
#
# cohort:  # VPA, from catch at age
#   name: "Fish"
#   tables: {catch: data/catch_at_age.csv, weights: data/weight_at_age.csv}
#   m: 0.2
#   terminal_f: 0.5
#
# depletion:  # from catch and effort within each season
#   name: "Fish"
#   records: {file: data/monthly.csv, catch: catch_t, catch_in: t, mean_weight: kg, effort: days}
#   season: {month: 11, step: month, steps: 10}
#   m: 0.1
#
# environment:  # links with a monthly series
#   name: Sea surface temperature
#   series: {file: data/temperature.csv, value: sst}
#   stocks:
#     - {stock: "fish", months: [4, 5, 6], lag: 1}

standardise:
  hauls: {name: Hauls, records: data/hauls.csv, catch: catch_kg, effort: minutes, factors: {zone: zone}}
cohort: {name: Cod, tables: {catch: data/catch.csv, weights: data/weights.csv}, m: 0.2, terminal_f: 0.6}
depletion:
  name: Octopus
  records: {file: data/monthly.csv, catch: catch_t, catch_in: t, mean_weight: mean_weight_kg, effort: effort_days}
  season: {month: 11, steps: 10}
  m: 0.05
environment:
  name: Temperature
  series: {file: data/sst.csv, value: sst}
  stocks: [{stock: fish, months: [4, 5, 6]}]
