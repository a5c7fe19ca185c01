format: 1
title:
  en: Octopus and demersal fish of West Africa
  fr: Poulpe et poissons démersaux d’Afrique de l’Ouest
author:
  en: A sample stock-assessment report
  fr: Un exemple de rapport d’évaluation de stocks
seed: 2006
teaching: true

stocks:
  octopus:
    name: {en: Octopus, fr: Poulpe}
    catch: {file: data/published/mauritania_octopus_catch.csv, value: catch_t}
    indices:
      combined:
        name: {en: Combined, fr: Combiné}
        file: data/published/mauritania_octopus_indices.csv
        value: index
        where: {area: eez, series: combined}

  thiof:
    name: {en: Thiof, fr: Thiof}
    years: [1991, 2006]
    catch:
      file: data/published/mauritania_demersal_catch.csv
      value: catch_t
      where: {taxon_as_printed: Epinephelus aeneus}
      add_over: fleet
    indices:
      survey:
        name: {en: Survey, fr: Campagnes}
        file: data/published/mauritania_demersal_survey_biomass.csv
        value: biomass_t
        where: {species: Epinephelus aeneus}
      cpue:
        name: {en: CPUE, fr: PUE}
        file: data/published/mauritania_demersal_cpue_index.csv
        value: index
        where: {species: Epinephelus aeneus}

  meagre:
    name: {en: Meagre, fr: Courbine}
    years: [1991, 2006]
    catch:
      file: data/published/mauritania_demersal_catch.csv
      value: catch_t
      where: {taxon_as_printed: Argyrosomus regius}
      add_over: fleet
    indices:
      survey:
        name: {en: Survey, fr: Campagnes}
        file: data/published/mauritania_demersal_survey_biomass.csv
        value: biomass_t
        where: {species: Argyrosomus regius}
      cpue:
        name: {en: CPUE, fr: PUE}
        file: data/published/mauritania_demersal_cpue_index.csv
        value: index
        where: {species: Argyrosomus regius}

  rubberlip:
    name: {en: Rubberlip grunt, fr: Diagramme}
    years: [1991, 2006]
    catch:
      file: data/published/mauritania_demersal_catch.csv
      value: catch_t
      where: {taxon_as_printed: Plectorhynchus mediterraneus}
      add_over: fleet
    indices:
      survey:
        name: {en: Survey, fr: Campagnes}
        file: data/published/mauritania_demersal_survey_biomass.csv
        value: biomass_t
        where: {species: Plectorhinchus mediterraneus}
      cpue:
        name: {en: CPUE, fr: PUE}
        file: data/published/mauritania_demersal_cpue_index.csv
        value: index
        where: {species: Plectorhinchus mediterraneus}

  dory:
    name: {en: John Dory, fr: Saint-Pierre}
    years: [1991, 2006]
    catch:
      file: data/published/mauritania_demersal_catch.csv
      value: catch_t
      where: {taxon_as_printed: Zeus faber mauritanicus}
      add_over: fleet
    indices:
      survey:
        name: {en: Survey, fr: Campagnes}
        file: data/published/mauritania_demersal_survey_biomass.csv
        value: biomass_t
        where: {species: Zeus faber}
      cpue:
        name: {en: CPUE, fr: PUE}
        file: data/published/mauritania_demersal_cpue_index.csv
        value: index
        where: {species: Zeus faber}
        leave_out: [1995]  # printed as 0

  drum:
    name: {en: Canary drum, fr: Ombrine}
    years: [1991, 2006]
    catch:
      file: data/published/mauritania_demersal_catch.csv
      value: catch_t
      where: {taxon_as_printed: Umbrina canariensis}
      add_over: fleet
    indices:
      survey:
        name: {en: Survey, fr: Campagnes}
        file: data/published/mauritania_demersal_survey_biomass.csv
        value: biomass_t
        where: {species: Umbrina canariensis}
      cpue:
        name: {en: CPUE, fr: PUE}
        file: data/published/mauritania_demersal_cpue_index.csv
        value: index
        where: {species: Umbrina canariensis}
        leave_out: [1997, 1998]  # printed as 0

  pandora:
    name: {en: Red pandora, fr: Pageot}
    years: [1991, 2006]
    catch:
      file: data/published/mauritania_demersal_catch.csv
      value: catch_t
      where: {taxon_as_printed: pagellus bellottii}
      add_over: fleet
    indices:
      survey:
        name: {en: Survey, fr: Campagnes}
        file: data/published/mauritania_demersal_survey_biomass.csv
        value: biomass_t
        where: {species: Pagellus bellottii}
