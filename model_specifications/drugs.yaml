# Lecanemab, donanemab or neither (docs/drugs.md). It is model_spec.yaml with fewer simulants, and
# without the fiscal accounts, DALYs or other scenarios, so that a sweep of many draws is quick.
components:
  vivarium_alzheimers.components:
    - Simulants()
    - InitialPopulation()
    - Entrance()
    - IncidenceTrend()
    - Migration()
    - Stages()
    - GetsiosMmse()  # or EvendenMmse()
    - Mortality()
    - ExcessMortality()
    - CareCost()
    - Utility()
    - Carers()
    - ResidentialCare()
    - DiagnosticTesting()
    - EarlyTherapy()
    - StageObserver()
    - InterventionObserver()

configuration:
  input_data:
    artifact_path: ../artifacts/united_kingdom.hdf
    input_draw_number: 0  # the central estimate
  randomness:
    random_seed: 0
  population:
    population_size: 10_000
  time:
    start: {year: 2025, month: 1, day: 1}
    end: {year: 2100, month: 12, day: 31}
    step_size: 182.625  # days
  care_cost: {model: by_stage}  # in the country's own money (docs/money.md)
  utility: {model: by_stage}
  observers: {exclude: [sex, age_group]}
  intervention:
    scenario: baseline
    scenarios:  # each holds the settings that it changes; add your own (docs/scenarios.md)
      lecanemab:
        early_therapy:
          enabled: true
          drug: lecanemab
          maintenance: infusion  # or injection
          baseline_mri_scans: 1
          stop_on_admission: true
        diagnostic_testing: {work_up: {tests: [blood, pet]}}
        pathway: {enabled: true}
      donanemab:
        early_therapy:
          enabled: true
          drug: donanemab
          baseline_mri_scans: 1
          stop_on_admission: true
        diagnostic_testing: {work_up: {tests: [blood, pet]}}
        pathway: {enabled: true}

# Optional: plain messages for mistakes in Vivarium's own settings, and a quicker start.
plugins:
  required:
    clock: {controller: vivarium_alzheimers.runtime.framework.CheckedClock}
    data: {controller: vivarium_alzheimers.runtime.framework.LazyArtifactManager}
