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
simulated/fishery_*.csv:
  kind: simulated
  credit: stockbook.simulate.fishery
simulated/hauls*.csv:
  kind: simulated
  credit: stockbook.simulate.indices
  units: {en: "kg, minutes, m, km²", fr: "kg, minutes, m, km²"}
simulated/cohort_*.csv:
  kind: simulated
  credit:
    en: Simulated by stockbook.simulate.cohort, sized like the Senegalese octopus fishery of 1996-99
    fr: Simulé par stockbook.simulate.cohort, à l’échelle de la pêcherie sénégalaise de poulpe de 1996-1999
simulated/depletion_*.csv:
  kind: simulated
  credit:
    en: Simulated by stockbook.simulate.depletion, sized like the Moroccan octopus fishery of 1982-2002
    fr: Simulé par stockbook.simulate.depletion, à l’échelle de la pêcherie marocaine de poulpe de 1982-2002
simulated/sst_*.csv:
  kind: simulated
  credit:
    en: Simulated by stockbook.simulate.depletion, with a known effect on recruitment
    fr: Simulé par stockbook.simulate.depletion, avec un effet connu sur le recrutement
  units: °C
published/morocco_depletion_scenarios.csv:
  kind: published
  credit: Robert (2008)
simulated/environment_*.csv:
  kind: simulated
  credit:
    en: Simulated by stockbook.simulate.environment, with a known effect of temperature
    fr: Simulé par stockbook.simulate.environment, avec un effet connu de la température
