# Hyle 2022 (AgeD-Pol): Kaiser Permanente Northern California's members, for 10 years from a
# diagnosis of dementia.
# See docs/studies/hyle.md and readings.md.
components:
  vivarium_alzheimers.components:
    - Simulants()
    - ClosedCohort()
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
    end: {year: 2009, month: 12, day: 31}
    step_size: 30.4375  # days: a month
  timing: cycles
  cohort:
    stage: dementia
    female_share: 0.546  # Methods, as are the mean and sd of age; the limits are assumed
    age: {mean: 83.4, sd: 3.0, minimum: 60, maximum: 100}
  timed_severity:
    starting_share: {moderate: 0.75, severe: 0.25}  # Results; Figure S3's caption has the reverse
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
      half_severe:  # the paper's other two mixes at diagnosis
        timed_severity:
          starting_share: {moderate: 0.5, severe: 0.5}
      mostly_severe:
        timed_severity:
          starting_share: {moderate: 0.25, severe: 0.75}

# Optional: plain messages for mistakes in Vivarium's own settings, and a quicker start.
plugins:
  required:
    clock: {controller: vivarium_alzheimers.runtime.framework.CheckedClock}
    data: {controller: vivarium_alzheimers.runtime.framework.LazyArtifactManager}
