# People with AD dementia only, who enter at its onset.
# docs/settings.md lists every setting.
components:
  vivarium_alzheimers.components:
    - Simulants()
    - InitialPopulation()
    - Entrance()
    - IncidenceTrend()
    - Migration()
    - GetsiosMmse()  # or EvendenMmse()
    - Mortality()
    - ExcessMortality()
    - CareCost()
    - Utility()
    - Carers()
    - ResidentialCare()
    - Diagnosis()
    - Employment()
    - Benefits()
    - Taxes()
    - PublicCare()
    - MatchedPair()
    - Prevention()  # acts when a risk factor's change or a delay is set
    - StageObserver()
    - BurdenObserver()
    - FiscalObserver()
    - InterventionObserver()

configuration:
  input_data:
    artifact_path: ../artifacts/united_kingdom.hdf
    input_draw_number: 0  # the central estimate
  randomness:
    random_seed: 0
  population:
    population_size: 100_000  # with AD
    other_dementias: true
    first_stage: dementia
  time:
    start: {year: 2025, month: 1, day: 1}
    end: {year: 2100, month: 12, day: 31}
    step_size: 182.625  # days
  care_cost: {model: by_stage}  # in the country's own money (docs/money.md)
  utility: {model: by_stage}
  public_care: {costs: ledger, comparator: ordinary}
  fiscal: {years_lost: true}
  intervention:
    scenario: baseline

# Optional: plain messages for mistakes in Vivarium's own settings, and a quicker start.
plugins:
  required:
    clock: {controller: vivarium_alzheimers.runtime.framework.CheckedClock}
    data: {controller: vivarium_alzheimers.runtime.framework.LazyArtifactManager}
