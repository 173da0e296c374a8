# Prevention beside treatment, for model_spec.yaml (docs/prevention.md).
input_draw_count: 40  # a 95% interval needs 39, beside draw 0
random_seed_count: 1

branches:
  - intervention:
      scenario: [baseline, prevention, delay_5_years, early_therapy]
