# Evenden 2020, section 7: one cohort of 10,000 women, from age 60 to 105.
# The paper prints no rates by sex. readings.md says where these come from.
components:
  vivarium_alzheimers.components:
    - Simulants()
    - StockAndFlow()
    - EvendenMmse()
    - Medication()
    - Lifestyle()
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
    population_size: 10_000  # section 9; only those who get dementia become simulants
  time:
    start: {year: 2015, month: 1, day: 1}
    end: {year: 2059, month: 12, day: 31}
    step_size: 30.4375  # days: a month
  stock_and_flow:
    sex: female
    incidence: hyle.incidence_rotterdam  # the Rotterdam Study is among the sources of Table A1
    all_cause_mortality: cause.all_causes.cause_specific_mortality_rate  # appendix A.5
    dementia_mortality_ratio: 1.5  # Table A3
  discounting:
    annual_rate: 0  # the paper does not discount
  observers:
    include: [progression_class]
    age_groups: [60, 65, 70, 75, 80, 85, 90, 95, 100]
  intervention:
    scenario: baseline
    scenarios:
      medication:
        medication: {coverage: 1}
      lifestyle:
        lifestyle: {coverage: 1}

# Optional: plain messages for mistakes in Vivarium's own settings, and a quicker start.
plugins:
  required:
    clock: {controller: vivarium_alzheimers.runtime.framework.CheckedClock}
    data: {controller: vivarium_alzheimers.runtime.framework.LazyArtifactManager}
