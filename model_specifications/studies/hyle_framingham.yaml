# Hyle 2022 (AgeD-Pol): the Framingham cohort, for 25 years. The paper averages the results of two
# life tables, which here are the scenarios baseline (1975) and life_table_2009.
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
    artifact_path: ../../artifacts/hyle.hdf
    input_draw_number: 0
  randomness:
    random_seed: 0
  population:
    population_size: 60_000
  time:
    start: {year: 1985, month: 1, day: 1}
    end: {year: 2009, month: 12, day: 31}
    step_size: 30.4375  # days: a month
  timing: cycles
  cohort:
    stage: susceptible
    female_share: 0.592  # Methods, as are the mean and sd of age; the limits are assumed
    age: {mean: 72.1, sd: 10, minimum: 60, maximum: 100}
  incidence:
    rates: hyle.incidence_framingham
  mortality:
    rates: hyle.mortality_us_1975
    remove_dementia_deaths: false  # the paper's tables are already without them
  dementia_mortality:
    scale: 10  # inferred from the paper's results; 1 is as printed
  intervention:
    scenario: baseline
    scenarios:
      as_printed:
        dementia_mortality: {scale: 1}
      life_table_2009:
        mortality: {rates: hyle.mortality_us_2009}

# Optional: plain messages for mistakes in Vivarium's own settings, and a quicker start.
plugins:
  required:
    clock: {controller: vivarium_alzheimers.runtime.framework.CheckedClock}
    data: {controller: vivarium_alzheimers.runtime.framework.LazyArtifactManager}
