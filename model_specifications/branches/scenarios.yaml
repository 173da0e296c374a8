# The scenarios of model_spec.yaml, for alzsim sweep or psimulate.
input_draw_count: 40  # a 95% interval needs 39, beside draw 0
random_seed_count: 2  # with two or more, Monte Carlo error can be told from parameter uncertainty

branches:
  - intervention:
      scenario: [baseline, bbbm_testing, bbbm_testing_and_treatment, early_therapy]
