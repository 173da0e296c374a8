# Hyle 2022 (AgeD-Pol): the Adult Changes in Thought cohort, aged 65 to 69, for 16 years.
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
    start: {year: 1994, month: 1, day: 1}
    end: {year: 2009, month: 12, day: 31}
    step_size: 30.4375  # days: a month
  timing: cycles
  cohort:
    stage: susceptible
    female_share: 0.59  # assumed: the paper does not give it
    age: {distribution: uniform, minimum: 65, maximum: 70}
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
      mortality_in_every_stage:
        dementia_mortality:
          weight: {mild: 0.78, moderate: 0.96, severe: 1.34}  # Table S2

# Optional: plain messages for mistakes in Vivarium's own settings, and a quicker start.
plugins:
  required:
    clock: {controller: vivarium_alzheimers.runtime.framework.CheckedClock}
    data: {controller: vivarium_alzheimers.runtime.framework.LazyArtifactManager}
