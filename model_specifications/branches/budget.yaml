# Five years of a roll-out, for drugs.yaml (docs/guides/drug-budget.md).
input_draws: [0]  # the best estimates
random_seed_count: 6  # they give each figure's standard error

settings:  # for every run of alzsim sweep. psimulate ignores them
  population: {population_size: 200_000}
  time: {end: {year: 2031}}  # five years from the launch in 2027
  cost_effectiveness: {enabled: false}  # so short a run would miss most of the gains

branches:
  - intervention:
      scenario: [baseline, lecanemab, donanemab]
