# Every part of the fishery section, on the published and the simulated files.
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
      industrial: {en: Industrial CPUE, fr: PUE industrielles}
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
