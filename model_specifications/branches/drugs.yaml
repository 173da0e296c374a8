# Lecanemab, donanemab or neither, for drugs.yaml or model_spec.yaml (docs/drugs.md).
input_draw_count: 40  # a 95% interval needs 39, beside draw 0
random_seed_count: 1

branches:
  - intervention:
      scenario: [baseline, lecanemab, donanemab]
