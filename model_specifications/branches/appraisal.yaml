# A drug against usual care, for appraisal.yaml (docs/guides/own-drug.md).
input_draw_count: 40  # a 95% interval needs 39, beside draw 0
random_seed_count: 2  # so that Monte Carlo error can be told from parameter uncertainty

branches:
  - intervention:
      scenario: [baseline, my_drug]
