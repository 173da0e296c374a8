# Hyle 2022 (AgeD-Pol): Kaiser Permanente Northern California's members, for 14 years. A diagnosis
# is read as reaching moderate dementia.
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
    start: {year: 2000, month: 1, day: 1}
    end: {year: 2013, month: 12, day: 31}
    step_size: 30.4375  # days: a month
  timing: cycles
  cohort:
    stage: susceptible
    female_share: 0.546  # Methods, as are the mean and sd of age; the limits are assumed
    age: {mean: 76.7, sd: 6.6, minimum: 60, maximum: 100}
  incidence:
    rates: hyle.incidence_act
  mortality:
    rates: hyle.mortality_us_2015
    remove_dementia_deaths: false  # the paper's tables are already without them
  dementia_mortality:
    scale: 10  # inferred from the paper's results; 1 is as printed
  intervention:
    scenario: baseline
    scenarios:
      as_printed:
        dementia_mortality: {scale: 1}
      no_dementia:
        incidence: {rates: 0}
        cohort:  # Methods
          female_share: 0.534
          age: {mean: 72.5, sd: 6.3}

# Optional: plain messages for mistakes in Vivarium's own settings, and a quicker start.
plugins:
  required:
    clock: {controller: vivarium_alzheimers.runtime.framework.CheckedClock}
    data: {controller: vivarium_alzheimers.runtime.framework.LazyArtifactManager}
