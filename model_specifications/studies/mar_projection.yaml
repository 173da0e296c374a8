# Mar 2015's model run on to 2050, with Thal lead times that hold in any year. Death rates stay as
# the paper gives them. See docs/studies/mar.md and readings.md.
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
    population_size: 200_000
  time:
    start: {year: 2009, month: 1, day: 1}
    end: {year: 2050, month: 12, day: 31}
    step_size: 182.625  # days
  thal:
    leads: gamma
  observers:
    include: [thal_phase]

# Optional: plain messages for mistakes in Vivarium's own settings, and a quicker start.
plugins:
  required:
    clock: {controller: vivarium_alzheimers.runtime.framework.CheckedClock}
    data: {controller: vivarium_alzheimers.runtime.framework.LazyArtifactManager}
