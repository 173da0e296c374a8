# Evenden 2020, Table A2: successive growing cohorts with falling mortality.
# The paper gives no starting population, so 45 years of cohorts fill the age bands by 2015.
components:
  vivarium_alzheimers.components:
    - Simulants()
    - StockAndFlow()
    - EvendenMmse()
    - CareCost()
    - Utility()
    - StageObserver()

configuration:
  input_data:
    artifact_path: ../../artifacts/united_kingdom.hdf
    input_draw_number: 0
  randomness:
    random_seed: 0
  population:
    population_size: 10_000  # the first cohort
  time:
    start: {year: 1970, month: 1, day: 1}
    end: {year: 2036, month: 12, day: 31}
    step_size: 30.4375  # days: a month
  stock_and_flow:
    new_cohort_growth: 0.022  # a year; Table A2
    mortality_decline: 0.012  # a year; Table A2, case 1. Case 2 has 0.03
    mortality_decline_from: 2015
  discounting:
    annual_rate: 0  # the paper does not discount
  observers:
    include: [progression_class]
    age_groups: [60, 65, 70, 75, 80, 85, 90]
  intervention:
    scenario: baseline

# Optional: plain messages for mistakes in Vivarium's own settings, and a quicker start.
plugins:
  required:
    clock: {controller: vivarium_alzheimers.runtime.framework.CheckedClock}
    data: {controller: vivarium_alzheimers.runtime.framework.LazyArtifactManager}
