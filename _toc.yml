format: jb-book
root: book/index
parts:
  - caption: The paper
    chapters:
      - file: book/figures
      - file: book/1-model
      - file: book/2-exact
      - file: book/3-ansatz
      - file: book/4-two-walkers
      - file: book/5-three-walkers
      - file: book/6-many-walkers
      - file: book/7-equilibrium
      - file: book/8-summary
      - file: book/a-separated-start
      - file: book/b-odd-moments
      - file: book/c-lattice
  - caption: The verdict
    chapters:
      - file: book/scorecard
      - file: book/errata
  - caption: Beyond the paper
    chapters:
      - file: book/beyond
        title: Overview
      - file: book/simulation
  - caption: "Beyond: a few walkers"
    chapters:
      - file: book/without-ansatz
      - file: book/mirrors
  - caption: "Beyond: long chains"
    chapters:
      - file: book/rouse
      - file: book/long-chain
        sections:
          - file: book/limit-proof
      - file: book/any-number
  - caption: "Beyond: forces"
    chapters:
      - file: book/pulled-uneven
      - file: book/driving
  - caption: Play and teach
    chapters:
      - file: book/playground
      - file: book/teachers
      - file: book/lab
  - caption: Reference
    chapters:
      - file: book/equations
      - file: book/notation
      - file: book/api
      - file: book/explorers
      - file: book/saving
      - file: book/performance
      - file: book/contributing
        sections:
          - file: book/writing
          - file: book/publishing
      - file: book/bibliography
