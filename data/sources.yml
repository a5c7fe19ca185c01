# Where each file comes from. `kind` is observed, published or simulated; every table and figure
# drawn from a simulated file says so. Names are relative to this folder and may be patterns.
published/mauritania_octopus_catch.csv:
  kind: published
  credit: Chassot et al. (2006)
  units: t
published/mauritania_octopus_indices.csv:
  kind: published
  credit: Chassot et al. (2006)
published/mauritania_demersal_catch.csv:
  kind: published
  credit: Ould Meissa (2008)
  units: t
published/mauritania_demersal_cpue_index.csv:
  kind: published
  credit: Ould Meissa (2008)
published/mauritania_demersal_survey_biomass.csv:
  kind: published
  credit: {en: "Ould Meissa (2008), after Gascuel et al. (2007)", fr: "Ould Meissa (2008), d’après Gascuel et al. (2007)"}
  units: t
published/chassot2006_results.csv:
  kind: published
  credit: Chassot et al. (2006)
published/ouldmeissa2008_results.csv:
  kind: published
  credit: Ould Meissa (2008)
published/guinea_stratum_areas.csv:
  kind: published
  credit: {en: "DEMERSTEM (n.d.), table 7", fr: "DEMERSTEM (s. d.), tableau 7"}
  units: km²
published/morocco_*.csv:
  kind: published
  credit: Robert (2008)
published/senegal_minimum_weight_gains.csv:
  kind: published
  credit: {en: "Table 3 of the chapter on minimum sizes for Senegal's octopus", fr: "Tableau 3 du chapitre sur les tailles minimales du poulpe au Sénégal"}

# Written by `python -m stockbook.simulate`. Each is sized like a fishery in the five reports.
simulated/fishery_*.csv:
  kind: simulated
  credit: stockbook.fishery.simulate
simulated/hauls*.csv:
  kind: simulated
  credit: stockbook.indices.simulate
simulated/logbook*.csv:
  kind: simulated
  credit: stockbook.indices.simulate_logbooks
simulated/cohort_*.csv:
  kind: simulated
  credit: stockbook.cohort.simulate
simulated/tuned_*.csv:
  kind: simulated
  credit: stockbook.cohort.simulate_tuned
simulated/length_*.csv:
  kind: simulated
  credit: stockbook.length.simulate
simulated/depletion_*.csv:
  kind: simulated
  credit: stockbook.depletion.simulate
simulated/sst_*.csv:
  kind: simulated
  credit: stockbook.depletion.simulate
simulated/environment_*.csv:
  kind: simulated
  credit: stockbook.environment.simulate
