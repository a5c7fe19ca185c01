format: jb-book
root: index
options: {numbered: true}
parts:
  - caption: zqpart one
    chapters:
      - file: chapters/syntax
        sections:
          - file: chapters/zone nord/pêche 2.0.md
            title: A shorter title
  - caption: Annexes
    chapters:
      - file: chapters/outputs
      - glob: chapters/annex/*
      - url: https://example.org/data
        title: zqurl entry
