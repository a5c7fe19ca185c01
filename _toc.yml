# A chapter is left out when assessment.yml has nothing for it.
# The sheet, runs, cohort, length and depletion chapters are repeated for each stock.
format: jb-book
root: index
options:
  numbered: true
chapters:
  - file: chapters/summary
  - file: chapters/sheet
  - file: chapters/runs
  - file: chapters/fishery
  - file: chapters/indices
  - file: chapters/equilibrium
  - file: chapters/dynamic
  - file: chapters/advice
  - file: chapters/cohort
  - file: chapters/length
  - file: chapters/depletion
  - file: chapters/environment
  - file: chapters/status
  - file: chapters/provenance
  - file: chapters/glossary
  - file: chapters/references
