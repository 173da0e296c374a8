# The national projection: everyone with AD, from the preclinical stage to death.
# docs/settings.md lists every setting.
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
    - Diagnosis()
    - Employment()
    - Benefits()
    - Taxes()
    - PublicCare()
    - MatchedPair()
    - DiagnosticTesting()
    - BloodTesting()  # this and the next two do nothing until a scenario enables them
    - PreclinicalTreatment()
    - EarlyTherapy()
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
    scenarios:  # each holds the settings that it changes; add your own (docs/scenarios.md)
      bbbm_testing:
        blood_testing: {enabled: true}
      bbbm_testing_and_treatment:
        blood_testing: {enabled: true}
        preclinical_treatment: {enabled: true}
      early_therapy:
        early_therapy: {enabled: true}
      lecanemab:  # docs/drugs.md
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
      prevention:  # docs/prevention.md
        prevention: {risk_factors: {all: -0.1}}
      delay_5_years:
        prevention: {delay_years: 5}

# Optional: plain messages for mistakes in Vivarium's own settings, and a quicker start.
plugins:
  required:
    clock: {controller: vivarium_alzheimers.runtime.framework.CheckedClock}
    data: {controller: vivarium_alzheimers.runtime.framework.LazyArtifactManager}
