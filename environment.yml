# For conda users: conda env create, then stockbook build.
name: stockbook
channels: [conda-forge]
dependencies:
  - python=3.11
  - pip
  - pip:
      - --requirement requirements.txt
      - --editable .
