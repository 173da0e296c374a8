# Mar 2015: everyone in Spain aged 40 or more in 2009, and each year's 40-year-olds, up to the end
# of the year of analysis. See docs/studies/mar.md and readings.md.
components:
  vivarium_alzheimers.components:
    - Simulants()
    - WholePopulation()
    - BackdatedStages()
    - GompertzMortality()
    - DementiaSurvival()
    - StageObserver()

configuration:
  input_data:
    artifact_path: ../../artifacts/mar.hdf
    input_draw_number: 0
  randomness:
    random_seed: 0
  population:
    population_size: 1_000_000
  time:
    start: {year: 2009, month: 1, day: 1}
    end: {year: 2010, month: 12, day: 31}
    step_size: 182.625  # days
  thal:
    leads: by_age  # describes 1 January 2010 only; mar_projection.yaml runs on
  observers:
    include: [thal_phase]

# Optional: plain messages for mistakes in Vivarium's own settings, and a quicker start.
plugins:
  required:
    clock: {controller: vivarium_alzheimers.runtime.framework.CheckedClock}
    data: {controller: vivarium_alzheimers.runtime.framework.LazyArtifactManager}
