# The title and author come from assessment.yml.
exclude_patterns: [_build, ".*", lib, data, docs, tests, benchmarks]
bibtex_bibfiles: [references.bib]

# Stockbook's extension runs the chapters: in parallel, and again whenever their inputs change.
execute:
  execute_notebooks: "off"

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

sphinx:
  recursive_update: true
  extra_extensions: [sphinx-mathjax-offline, stockbook.book.extension]
  config:
    bibtex_default_style: plain
    html_show_copyright: false
    html_theme_options:
      navbar_persistent: []
      use_download_button: false
