# A drug against usual care, for a cohort with early Alzheimer's disease in any country
# (docs/guides/own-drug.md). Copy the scenario my_drug, and give it your own figures.
components:
  vivarium_alzheimers.components:
    - Simulants()
    - ClosedCohort()
    - Stages()
    - GetsiosMmse()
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
    end: {year: 2074, month: 12, day: 31}  # the lifetime of the youngest
    step_size: 182.625  # days
  cohort:  # the mean age and both shares are Handels 2024's; the spread of ages is assumed
    people: 1  # so results are for one person
    stage: mci
    dementia_prevalence: 0.45  # who start at the onset of dementia
    female_share: 0.52
    age: {mean: 71, sd: 7, minimum: 50, maximum: 84}
  care_cost: {model: by_stage}  # in the country's own money (docs/money.md)
  utility: {model: by_stage}
  observers: {exclude: [sex, age_group]}
  diagnostic_testing:  # everyone is already known to have the disease
    csf: {coverage: 0}
    pet: {coverage: 0}
  early_therapy: {coverage: 1}  # and all are offered the drug at the start
  intervention:
    scenario: baseline
    scenarios:
      my_drug:  # invented figures. Prices are in the run's currency
        early_therapy:
          enabled: true
          drug: my_drug
          trial:
            slowing: {value: 0.25, lower: 0.1, upper: 0.4, source: An invented example}
          annual_cost: 5000
          giving_up: {first_year: 0.15, later_years: 0.05}
          stop_at: moderate
          # phases:
          #   loading: {months: 6, price_share: 1.5, mri_scans: 2}
          #   maintenance: {start_month: 6}
          # side_effects:
          #   nausea: {risk: 0.2, cost: 60, disutility: 0.05, weeks: 4}
      lecanemab:  # docs/drugs.md
        early_therapy:
          enabled: true
          drug: lecanemab
          maintenance: infusion
          baseline_mri_scans: 1
          stop_on_admission: true
      donanemab:
        early_therapy: {enabled: true, drug: donanemab, baseline_mri_scans: 1, stop_on_admission: true}

# Optional: plain messages for mistakes in Vivarium's own settings, and a quicker start.
plugins:
  required:
    clock: {controller: vivarium_alzheimers.runtime.framework.CheckedClock}
    data: {controller: vivarium_alzheimers.runtime.framework.LazyArtifactManager}
