# Everything the report depends on, besides the data. docs/settings/ describes each key.
format: 1
title:
  en: Octopus and demersal fish of Mauritania
  fr: Poulpe et poissons démersaux de Mauritanie
author:
  en: A sample stock-assessment report
  fr: Un exemple de rapport d’évaluation de stocks
seed: 2006
teaching: true  # false leaves out learning goals and exercises
# previous_results: results-last-year  # the summary then shows what has changed

advice:
  year: 2008  # the catches end in 2006
  interim: same_f  # or {catch: 1200}
  order: [model, evidence]  # where no model gives a catch, the status scales the recent one
  rule: ices  # that of a model; or fmsy, f0.1
  percentile: 35
  effort: [0.5, 0.7, 1]  # projections, as multiples of the recent effort

stocks:
  octopus:
    name: {en: Octopus, fr: Poulpe}
    lifespan: 1  # years
    advice: {year: 2006}  # its catches end in 2004
    runs:  # each replaces some of the stock's keys, and is set beside it
      1990–2004: {years: [1990, 2004], equilibrium: null, dynamic: {initial_depletion: null, sensitivity: {periods: []}}}
    catch: {file: data/published/mauritania_octopus_catch.csv, value: catch_t}
    indices:
      combined:
        name: {en: Combined, fr: Combiné}
        file: data/published/mauritania_octopus_indices.csv
        value: index
        where: {area: eez, series: combined}
    equilibrium:
      periods: [[1971, 2004], [1990, 2004]]
      supposed_next_catch: 29500  # an inference, used only to explain the published values
    dynamic:  # the model and priors of Chassot et al. (2006)
      curve: fox-lnk
      initial_depletion: 0.9
      priors:
        r: {lognormal: [3.004166, 0.816497]}  # median, sd of the logarithm
        K: {normal: [460000, 22360.68]}  # mean, sd
        q: {inverse_uniform: [10000, 1000000]}
        process_sd: {loguniform: [0.006737947, 148.4132]}
        observation_sd: {loguniform: [0.006737947, 148.4132]}
      sensitivity: {periods: [[1990, 2004]]}
    published: data/published/chassot2006_results.csv

  # The CPUE of 2006 is 0.13 to 9 times that of 2005, according to the species, and the thesis's own
  # script leaves it out for thiof. It is set aside as suspect, with the combined index of that year.
  thiof:
    name: {en: Thiof, fr: Thiof}
    years: [1991, 2006]
    catch: &fish-catch
      file: data/published/mauritania_demersal_catch.csv
      value: catch_t
      where: {taxon_as_printed: Epinephelus aeneus}
      add_over: fleet
    indices:
      survey: &survey
        name: {en: Survey, fr: Campagnes}
        file: data/published/mauritania_demersal_survey_biomass.csv
        value: biomass_t
        where: {species: Epinephelus aeneus}
      cpue: &suspect-cpue
        <<: &cpue
          name: {en: CPUE, fr: CPUE}
          file: data/published/mauritania_demersal_cpue_index.csv
          value: index
          where: {species: Epinephelus aeneus}
          commercial: true  # effort creep is then among the sensitivity cases
        suspect: 2006
      combined: &combined {name: {en: Combined, fr: Combiné}, combined: thiof, suspect: 2006}
    equilibrium: {indices: [combined, survey, cpue], lags: 5, reference_years: 3}
    dynamic:  # the priors on r and K that Ould Meissa (2008) states
      indices: [survey, cpue]
      curve: fox-lnk
      initial_depletion: 0.6
      priors:
        r: {normal: [0.6, 0.5]}
        K: {normal: [3000, 3000]}
      sensitivity: {initial_depletion: [0.8, 0.2], prior_factors: [0.5, 3]}
    published: {file: data/published/ouldmeissa2008_results.csv, where: {stock: thiof}}
    runs:
      survey: {dynamic: {indices: survey}}
      CPUE: {dynamic: {indices: cpue}}

  meagre:
    name: {en: Meagre, fr: Courbine}
    years: [1991, 2006]
    catch: {<<: *fish-catch, where: {taxon_as_printed: Argyrosomus regius}}
    indices:
      survey: {<<: *survey, where: {species: Argyrosomus regius}}
      cpue: {<<: *suspect-cpue, where: {species: Argyrosomus regius}}
      combined: {<<: *combined, combined: meagre}
    equilibrium: {indices: [cpue, survey, combined], lags: 5, reference_years: 3}
    dynamic: &fox {indices: [survey, cpue], curve: fox}  # the thesis gives no priors for the others
    published: {file: data/published/ouldmeissa2008_results.csv, where: {stock: meagre}}

  rubberlip:
    name: {en: Rubberlip grunt, fr: Diagramme gris}
    years: [1991, 2006]
    catch: {<<: *fish-catch, where: {taxon_as_printed: Plectorhynchus mediterraneus}}
    indices:
      survey: {<<: *survey, where: {species: Plectorhinchus mediterraneus}}
      cpue: {<<: *suspect-cpue, where: {species: Plectorhinchus mediterraneus}}
      combined: {<<: *combined, combined: rubberlip}
    equilibrium: {indices: [cpue, survey, combined], lags: 5, reference_years: 3}
    dynamic: *fox
    published: {file: data/published/ouldmeissa2008_results.csv, where: {stock: rubberlip}}

  dory:
    name: {en: John Dory, fr: Saint-Pierre}
    years: [1991, 2006]
    catch: {<<: *fish-catch, where: {taxon_as_printed: Zeus faber mauritanicus}}
    indices:
      survey: {<<: *survey, where: {species: Zeus faber}}
      cpue: {<<: *suspect-cpue, where: {species: Zeus faber}, leave_out: [1995]}  # printed as 0
      combined: {<<: *combined, combined: dory}
    equilibrium: {indices: [survey, cpue, combined], lags: 5, reference_years: 3}
    dynamic: *fox
    published: {file: data/published/ouldmeissa2008_results.csv, where: {stock: dory}}

  drum:
    name: {en: Canary drum, fr: Ombrine}
    years: [1991, 2006]
    catch: {<<: *fish-catch, where: {taxon_as_printed: Umbrina canariensis}}
    indices:
      survey: {<<: *survey, where: {species: Umbrina canariensis}}
      cpue: {<<: *suspect-cpue, where: {species: Umbrina canariensis}, leave_out: [1997, 1998]}  # printed as 0
      combined: {<<: *combined, combined: drum}
    equilibrium: {indices: [survey, cpue, combined], lags: 5, reference_years: 3}
    dynamic: *fox
    published: {file: data/published/ouldmeissa2008_results.csv, where: {stock: drum}}

  pandora:
    name: {en: Red pandora, fr: Pageot}
    years: [1991, 2006]
    catch: {<<: *fish-catch, where: {taxon_as_printed: pagellus bellottii}}  # industrial only
    indices:
      survey: {<<: *survey, where: {species: Pagellus bellottii}}
    equilibrium: {periods: [[1991, 2006], [1991, 2003]], lags: 5, reference_years: 3}
    dynamic: {curve: fox}
    published: {file: data/published/ouldmeissa2008_results.csv, where: {stock: pandora}}

  # The thesis's other species. It finds no significant fit for the first six.
  smoothhound:
    name: {en: Smooth-hound, fr: Émissole}
    years: [1991, 2006]
    catch: {<<: *fish-catch, where: {taxon_as_printed: [Mustelus mustelus, Mustellus mustellus]}}
    indices:
      survey: {<<: *survey, where: {species: Mustelus mustelus}}
    equilibrium: &lagged {curves: fox, lags: 5, reference_years: 3}

  catfish:
    name: {en: Sea catfish, fr: Mâchoiron}
    years: [1991, 2006]
    catch: {<<: *fish-catch, where: {taxon_as_printed: Arius heudeloti}}  # artisanal only
    indices:
      survey: {<<: *survey, where: {species: Arius heudelotii}}
    equilibrium: *lagged

  grunt:
    name: {en: Bastard grunt, fr: Grondeur}
    years: [1991, 2006]
    catch: {<<: *fish-catch, where: {taxon_as_printed: Pomadasys incisus}}
    indices:
      survey: {<<: *survey, where: {species: Pomadasys incisus}}
      cpue:
        <<: *suspect-cpue
        where: {species: Pomadasys incisus}
        leave_out: [1997, 1998, 2001, 2002]  # printed as 0
    equilibrium: *lagged

  seabream:
    name: {en: Bluespotted seabream, fr: Pagre à points bleus}
    years: [1991, 2006]
    catch: {<<: *fish-catch, where: {taxon_as_printed: Sparus caeruleostictus}}
    indices:
      survey: {<<: *survey, where: {species: Pagrus caeruleostictus}}
    equilibrium: *lagged

  stargazer:
    name: {en: Stargazer, fr: Uranoscope}
    years: [1991, 2006]
    catch: {<<: *fish-catch, where: {taxon_as_printed: Uranoscopus sp}}
    indices:
      cpue: {<<: *suspect-cpue, where: {species: Uranoscopus sp.}}
    equilibrium: *lagged

  grouper:
    name: {en: Golden grouper, fr: Badèche}
    years: [1991, 2006]
    catch: {<<: *fish-catch, where: {taxon_as_printed: Epinephelus alexandrinus}}
    indices:
      cpue: {<<: *cpue, where: {species: Epinephelus alexandrinus}, leave_out: 2006}  # printed as 0
    equilibrium: *lagged

  dentex:  # its catch is not printed
    name: {en: Angolan dentex, fr: Denté angolais}
    indices:
      survey: {<<: *survey, where: {species: Dentex angolensis}}

  # A cohort analysis that is tuned to surveys. Being simulated, it gets no advice sheet.
  long-lived:
    name: {en: Simulated long-lived fish, fr: Poisson longévif simulé}
    advice: {year: 2007}
    cohort:
      tables: {catch: data/simulated/tuned_catch.csv, weights: data/simulated/tuned_weights.csv}
      m: 0.2
      maturity: [0, 0.1, 0.5, 0.9, 1, 1, 1, 1, 1, 1]
      mean_ages: [3, 7]
      tuning:
        fleets:
          Q1: {file: data/simulated/tuned_spring.csv, start: 0.25, end: 0.25}  # shares of the year
          Q4: {file: data/simulated/tuned_autumn.csv, start: 0.8, end: 0.8}
        q_plateau: 5
      truth: {stock: data/simulated/tuned_truth.csv}

  # Lengths alone: see docs/settings/length.md. Being simulated, they get no advice sheet.
  croaker:
    name: {en: Simulated croaker, fr: Otolithe simulé}
    length:
      frequencies: {file: data/simulated/length_frequencies.csv, marks: midpoints, unit: cm}
      measured: counts  # the numbers are fish, and have not been raised
      linf: 60
      l50: 32  # half are mature
      l95: 38
      m_over_k: 1.5
      k: 0.25
      truth: data/simulated/length_truth.csv  # simulated data only

# The fishery chapter always shows each stock's catch and indices. Each part below adds a section.
fishery:
  areas:  # abundance indices by area
    name: {en: Octopus, fr: Poulpe}
    file: data/published/mauritania_octopus_indices.csv
    series: series
    leave_out: [1985]  # no survey: the source interpolates
    labels:
      eez: {en: Whole zone, fr: Toute la zone}
      north: {en: North, fr: Nord}
      south: {en: South, fr: Sud}
      survey: {en: Survey, fr: Campagnes}
      industrial: {en: Industrial CPUE, fr: CPUE industrielles}
      combined: {en: Combined, fr: Combiné}

  landings:  # catch by fleet and taxon
    name: {en: Demersal fish, fr: Poissons démersaux}
    file: data/published/mauritania_demersal_catch.csv
    taxon: taxon_as_printed
    value: catch_t
    total: total poissons démersaux  # checked against the other rows, never added to them
    unidentified: [autres poissons démersaux]
    merge:  # name to show: names in the file
      Mustelus mustelus: Mustellus mustellus
      Arius heudelotii: Arius heudeloti
      Liza aurita: Liza Aurita
      Pagellus bellottii: pagellus bellottii
      Plectorhinchus mediterraneus: Plectorhynchus mediterraneus
      Rhizoprionodon acutus: Rhisoprionodon acutus
    labels:
      artisanal: {en: Artisanal, fr: Artisanale}
      industrial: {en: Industrial, fr: Industrielle}

  surveys:  # survey biomass by taxon
    name: {en: Demersal surveys, fr: Campagnes démersales}
    file: data/published/mauritania_demersal_survey_biomass.csv
    taxon: species
    value: biomass_t
    leave_out: [1985]  # the mean of 1984 and 1986 for every taxon
    groups:  # by family or class
      cephalopods: [Octopus vulgaris, Sepia officinalis]
      sharks: [Mustelus mustelus, Raja miraletus, Raja straeleni]
      seabreams: [Dentex angolensis, Dentex canariensis, Dentex macrophthalmus, Diplodus bellottii, Pagellus bellottii, Pagrus caeruleostictus]
      croakers: [Argyrosomus regius, Pseudolithus senegalensis, Umbrina canariensis]
      grunts: [Brachydeuterus auritus, Plectorhinchus mediterraneus, Pomadasys incisus]
    labels:
      cephalopods: {en: Cephalopods, fr: Céphalopodes}
      sharks: {en: Sharks and rays, fr: Requins et raies}
      seabreams: {en: Seabreams, fr: Sparidés}
      croakers: {en: Croakers, fr: Sciaenidés}
      grunts: {en: Grunts, fr: Haemulidés}

  allocation:  # mixed commercial categories, shared out among species
    name: {en: Mixed trawl catch, fr: Captures mélangées au chalut}
    catch: {file: data/simulated/fishery_categories.csv, value: catch_t}
    profiles: {file: data/simulated/fishery_profiles.csv, value: kept_kg, discarded: discarded_kg}
    borrow:  # a year with no profile takes the mean profile of `mean_of`
      - {years: [1991, 1995], mean_of: [1996, 1997]}
      - {years: [2003, 2006], mean_of: [2000, 2002]}
    truth: {file: data/simulated/fishery_species_truth.csv, value: landed_t}
    labels:
      national: {en: National, fr: Nationale}
      foreign: {en: Foreign, fr: Étrangère}
      breams: {en: Breams, fr: Dorades}
      mixed: {en: Mixed fish, fr: Divers poissons}
      A: {en: Species A, fr: Espèce A}
      B: {en: Species B, fr: Espèce B}
      C: {en: Species C, fr: Espèce C}
      D: {en: Species D, fr: Espèce D}

  monthly:  # catch and effort by month
    name: {en: Short-lived stock, fr: Stock à vie courte}
    file: data/simulated/fishery_monthly.csv
    fleet: fleet
    catch: catch_t
    effort: effort_days
    effort_unit: {en: days, fr: jours}
    first_month: 11  # the biological year runs from November to October
    seasons: {cold: 11, warm: 6}  # the month in which each starts
    truth: {file: data/simulated/fishery_abundance_truth.csv, value: biomass_t}
    labels:
      trawl: {en: Trawlers, fr: Chalutiers}
      pots: {en: Pot boats, fr: Pirogues aux pots}
      cold: {en: Cold season, fr: Saison froide}
      warm: {en: Warm season, fr: Saison chaude}

  logbooks:  # a row for each day or haul
    name: {en: Trawlers, fr: Chalutiers}
    records: data/simulated/logbook.csv
    catch: catch_kg
    unit: kg
    effort: hours
    effort_unit: h
    fleet: class
    vessel: vessel
    position: {latitude: latitude, longitude: longitude, square: 0.2}
    trip: trip
    landings: {file: data/simulated/logbook_landings.csv, value: landed_kg}
    labels:
      small: {en: Small vessels, fr: Petits navires}
      medium: {en: Medium vessels, fr: Navires moyens}
      large: {en: Large vessels, fr: Grands navires}

# Each entry turns hauls or logbook records into a yearly index; see docs/settings/indices.md.
# A stock takes one as an index with {standardised: KEY}.
standardise:
  hauls:
    name: {en: Trawl survey, fr: Campagne de chalutage}
    unit: {en: kg per 30 minutes, fr: kg par 30 minutes}
    records: data/simulated/hauls.csv
    catch: catch_kg
    effort: minutes
    per: 30
    keep:
      - {column: net, none_of: torn}
    calibrate:  # the new trawl catches 2.78 times as much
      - {column: trawl, one_of: old, multiply: 2.78}
    factors:
      zone: {name: {en: Zone, fr: Zone}, column: zone}
      depth:
        name: &depth {en: Depth (m), fr: Profondeur (m)}
        column: depth_m
        cut: [10, 15]
        labels: [5-10, 10-15, 15-30]
      season: {name: {en: Season, fr: Saison}, column: season}
    model: delta-lognormal  # or delta-gamma, lognormal
    presence: year + zone + depth + season
    positive: year + zone + depth + season
    stepwise: interactions  # or none, terms
    areas: {file: data/published/guinea_stratum_areas.csv, by: [zone, depth], value: area_km2}
    truth: {file: data/simulated/hauls_truth.csv, value: index}

  logbook:
    name: {en: Trawlers, fr: Chalutiers}
    unit: {en: kg per hour, fr: kg par heure}
    records: data/simulated/logbook.csv
    catch: catch_kg
    effort: hours
    factors:
      month: {name: {en: Month, fr: Mois}, column: month}
      class: {name: {en: Class, fr: Classe}, column: class}
      depth: {name: *depth, column: depth_m}
      vessel: {name: {en: Vessel, fr: Navire}, column: vessel}
    presence: &terms year + month + class + spline(depth, 3) + random(vessel)
    positive: *terms
    stepwise: terms
    prune: 0.02  # share of the explained deviance that a term must hold
    cluster: trip  # its records are alike, and the intervals allow for it

# Each entry puts its series on one scale over their common years and averages them.
# A stock takes one as an index with {combined: KEY}.
combine:
  thiof:
    name: {en: Thiof, fr: Thiof}
    years: [1991, 2006]
    mean: arithmetic  # or geometric
    creep: none  # or low, medium, high, or a yearly rate; applies to commercial series
    smooth: 1  # years in a centred moving mean
    series:
      survey: *survey
      cpue: *cpue
  meagre:
    name: {en: Meagre, fr: Courbine}
    years: [1991, 2006]
    series:
      survey: {<<: *survey, where: {species: Argyrosomus regius}}
      cpue: {<<: *cpue, where: {species: Argyrosomus regius}}
  rubberlip:
    name: {en: Rubberlip grunt, fr: Diagramme gris}
    years: [1991, 2006]
    series:
      survey: {<<: *survey, where: {species: Plectorhinchus mediterraneus}}
      cpue: {<<: *cpue, where: {species: Plectorhinchus mediterraneus}}
  dory:
    name: {en: John Dory, fr: Saint-Pierre}
    years: [1991, 2006]
    series:
      survey: {<<: *survey, where: {species: Zeus faber}}
      cpue: {<<: *cpue, where: {species: Zeus faber}, leave_out: [1995]}  # printed as 0
  drum:
    name: {en: Canary drum, fr: Ombrine}
    years: [1991, 2006]
    series:
      survey: {<<: *survey, where: {species: Umbrina canariensis}}
      cpue: {<<: *cpue, where: {species: Umbrina canariensis}, leave_out: [1997, 1998]}  # printed as 0
  trawled:
    name: {en: Survey and trawlers, fr: Campagne et chalutiers}
    creep: low
    smooth: 3
    series:
      survey: {name: {en: Survey, fr: Campagnes}, standardised: hauls}
      cpue: {name: {en: CPUE, fr: CPUE}, standardised: logbook, commercial: true}
  octopus-north:
    name: {en: "Octopus, North", fr: "Poulpe, Nord"}
    years: [1991, 2005]
    mean: geometric
    published: &octopus  # a series to set beside ours
      file: data/published/mauritania_octopus_indices.csv
      value: index
      where: {area: north, series: combined}
    series:
      survey: &octopus-survey
        <<: *octopus
        name: {en: Survey, fr: Campagnes}
        where: {area: north, series: survey}
      cpue: &octopus-cpue
        <<: *octopus
        name: {en: CPUE, fr: CPUE}
        where: {area: north, series: industrial}
        commercial: true
  octopus-south:
    name: {en: "Octopus, South", fr: "Poulpe, Sud"}
    years: [1991, 2005]
    mean: geometric
    published: {<<: *octopus, where: {area: south, series: combined}}
    series:
      survey: {<<: *octopus-survey, where: {area: south, series: survey}}
      cpue: {<<: *octopus-cpue, where: {area: south, series: industrial}}

# Cohort analysis. Give one of `categories`, `tables` or `lowestoft`: see docs/settings/cohort.md.
cohort:
  name: {en: Simulated octopus, fr: Poulpe simulé}
  categories:
    landings: data/simulated/cohort_landings.csv
    samples: data/simulated/cohort_samples.csv
    weighings: data/simulated/cohort_weighings.csv
    # Grams above which each commercial category, then each month of age, starts.
    limits: {T10: 0, T9: 200, T8: 300, T7: 500, T6: 800, T5: 1200, T4: 1500, T3: 2000, T2: 3000, T1: 4500}
    first_age: 5
    age_limits: [50, 100, 150, 250, 350, 550, 850, 1250, 1800, 2700]
  caddy: {eggs: 400000}  # or m: 0.25, or one value for each age
  maturity: [0, 0, 0, 0, 0.1, 0.3, 0.6, 0.9, 1, 1]  # supposed: the source gives none
  terminal_f: iterate  # or the F of the last step
  oldest_ages: 4
  mean_ages: [9, 12]
  minimum_weights: [100, 150, 250, 350, 500, 800]  # grams
  closures: [[9, 10], [5, 9, 10]]  # months
  efforts: [0.5, 2]
  m_range: [0.6, 1.4]  # factors on M, drawn for each probability; centred on 1
  m_cases: [0.4, 1.2]  # shown one by one: 0.1 and 0.3 a month, as in the source
  published_gains: data/published/senegal_minimum_weight_gains.csv
  growth_range: [0.85, 1.15]  # factors on the speed of growth
  truth:  # simulated data only
    stock: data/simulated/cohort_truth.csv
    gains: data/simulated/cohort_truth_gains.csv

# Depletion within each season: see docs/settings/depletion.md.
depletion:
  name: {en: Simulated octopus, fr: Poulpe simulé}
  records:
    file: data/simulated/depletion_monthly.csv
    catch: catch_t
    catch_in: t
    mean_weight: mean_weight_kg
    effort: effort_days
  season: {dates: data/published/morocco_seasons.csv, step: month, steps: 12}
  m: [0.0501, 0.0502, 0.0505, 0.0512, 0.0533, 0.059, 0.0737, 0.1096, 0.1845, 0.3, 0.4155, 0.4904]  # by step
  second_pulse:
    arrival: {4: 0.1, 5: 0.2, 6: 0.3, 7: 0.2, 8: 0.12, 9: 0.08}  # step: share
    m: 0.05
  model: pooled
  recruitment:  # what N1 may depend on
    escapement: true
    covariate:
      name: {en: Spring temperature (°C), fr: Température de printemps (°C)}
      file: data/simulated/sst_monthly.csv
      value: sst
      months: [4, 5, 6]
  compare: [given, unlinked, independent, exploitation, hierarchical, q_within]
  # Priors left out are wide and scaled to the catches.
  priors:
    exploitation: {beta: [8, 2]}
  target: 1000000  # animals left after the last step
  risk: 0.1  # of missing it
  in_season: {after: 5}  # steps known so far
  study: {scenarios: data/published/morocco_depletion_scenarios.csv, replicates: 10}  # 345 fits
  truth: data/simulated/depletion_truth.csv  # simulated data only

# Links with monthly series: see docs/settings/environment.md.
environment:
  name: {en: Sea surface temperature, fr: Température de surface de la mer}
  unit: °C
  series: {file: data/simulated/sst_monthly.csv, value: sst}
  reverse: true  # cold water then reads as strong upwelling
  others:  # searched with it in the scan
    - name: {en: Upwelling from the wind, fr: Upwelling déduit du vent}
      series:
        file: data/simulated/environment_wind.csv
        wind: {east: east, north: north, latitude: 21, offshore: 290}
  # Choose the months from the species' biology, before looking at the scan.
  recruitment:  # as estimated by `depletion`
    main: {months: [4, 5, 6]}
    second: {months: [9, 10, 11]}
    truth: data/simulated/sst_truth.csv  # simulated data only
  stocks:
    - months: [4, 5, 6]
      lag: 1  # years
      stock:  # or a key of `stocks`; this one is simulated, so it is kept out of the summary
        name: {en: Stock A, fr: Stock A}
        catch: {file: data/simulated/environment_stock.csv, value: catch_t}
        index: {file: data/simulated/environment_stock.csv, value: cpue}
        truth: data/simulated/environment_truth.csv  # simulated data only
  scan: {lags: [0, 1, 2], width: 1}  # years; months averaged in each cell
