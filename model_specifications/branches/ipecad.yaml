# Lecanemab against usual care, for studies/ipecad.yaml and studies/ipecad_case_a.yaml.
input_draws: [0]
random_seed_count: 1
branches:
  - intervention:
      scenario: [baseline, lecanemab]
