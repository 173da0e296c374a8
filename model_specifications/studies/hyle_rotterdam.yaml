# Hyle 2022 (AgeD-Pol): the Rotterdam cohort, from age 55 until death.
# See docs/studies/hyle.md and readings.md.
components:
  vivarium_alzheimers.components:
    - Simulants()
    - ClosedCohort()
    - Incidence()
    - TimedSeverity()
    - Mortality()
    - DementiaMortality()
    - SeverityUtility()
    - StageObserver()
    - CohortObserver()

configuration:
  input_data:
    artifact_path: ../../artifacts/hyle_rotterdam.hdf
    input_draw_number: 0
  randomness:
    random_seed: 0
  population:
    population_size: 60_000
  time:
    start: {year: 1990, month: 1, day: 1}
    end: {year: 2054, month: 12, day: 31}  # age 120
    step_size: 30.4375  # days: a month
  timing: cycles
  cohort:
    stage: susceptible
    female_share: 0.599  # Methods
    age: {mean: 55}
  incidence:
    rates: hyle.incidence_rotterdam
  mortality:
    rates: hyle.mortality_netherlands
    remove_dementia_deaths: false  # the paper's tables are already without them
    relative_rates:  # Methods: the cohort was healthier than the country
      - {sex: Female, value: 0.75}
      - {sex: Male, value: 0.80}
  dementia_mortality:
    scale: 10  # inferred from the paper's results; 1 is as printed
  intervention:
    scenario: baseline
    scenarios:
      as_printed:
        dementia_mortality: {scale: 1}
      no_dementia:
        incidence: {rates: 0}

# Optional: plain messages for mistakes in Vivarium's own settings, and a quicker start.
plugins:
  required:
    clock: {controller: vivarium_alzheimers.runtime.framework.CheckedClock}
    data: {controller: vivarium_alzheimers.runtime.framework.LazyArtifactManager}
