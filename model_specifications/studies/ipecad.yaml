# IPECAD version 2 (Handels 2024, doi:10.1016/j.jval.2024.07.009; CC BY 4.0), Case I: lecanemab
# against usual care in the USA. Its inputs are from the 2023 report of the Institute for Clinical
# and Economic Review.
# docs/studies/ipecad.md explains the rules and how to vary them.
components:
  vivarium_alzheimers.components:
    - Simulants()
    - ClosedCohort()
    - TransitionMatrix()
    - Mortality()
    - StageMortality()
    - ResidentialCare()
    - CareCost()
    - Utility()
    - DiagnosticTesting()
    - EarlyTherapy()
    - StageObserver()
    - InterventionObserver()

configuration:
  input_data:
    artifact_path: ../../artifacts/ipecad.hdf
    input_draw_number: 0
  randomness:
    random_seed: 0
  population:
    population_size: 200_000
  time:
    start: {year: 2025, month: 1, day: 1}
    end: {year: 2073, month: 12, day: 31}  # long enough for a cohort that starts at 50
    step_size: 365.25  # days
  cohort:
    people: 1  # so results are for one person
    stage: mci
    dementia_prevalence: 0.45  # who start in mild dementia
    female_share: 0.52
    age: {mean: 71}
    followed_to_age: 99
  transition_matrix:  # NACC data on people with amyloid; Institute 2023, in Handels 2024
    period_years: 1
    probabilities:
      mci: {mci: 0.77, mild: 0.23}
      mild: {mci: 0.03, mild: 0.58, moderate: 0.35, severe: 0.04}
      moderate: {mild: 0.03, moderate: 0.55, severe: 0.42}
      severe: {moderate: 0.02, severe: 0.98}
  mortality:
    fixed_year: 2019  # the UN's rates stand in for the Social Security Administration's
    remove_dementia_deaths: false
    pool_sexes: true
  stage_mortality: {mci_hazard_ratio: 1.82}
  excess_mortality:
    hazard_ratio: {mild: 2.92, moderate: 3.85, severe: 9.52}  # Andersen 2010
  residential_care:
    annual_probability: {mci: 0.024, mild: 0.038, moderate: 0.11, severe: 0.259}
  utility:
    model: by_stage
    population: 1  # so the ratios are the utilities, at every age
    ratio:
      community: {mci: 0.681, mild: 0.631, moderate: 0.491, severe: 0.321}
      residential: {mci: 0.681, mild: 0.661, moderate: 0.431, severe: 0.261}
    carer_loss: {mci: 0.03, mild: 0.05, moderate: 0.08, severe: 0.1}
  currency: USD
  price_year: 2022  # assumed: IPECAD states none. Nothing here is converted
  care_cost:
    model: by_stage
    keep_shipped: false
    price_level: 1
    amounts:  # a year
      # $6,042 × 1.12, 1.56, 1.93, 1.93; the carer's $460, 965, 1,544, 1,930; and symptomatic
      # drugs for 33.3% at $0, 0.21, 0.66, 0 a day.
      - {kind: healthcare, stage: mci, value: 7227.04}
      - {kind: healthcare, stage: mild, value: 10416.04}
      - {kind: healthcare, stage: moderate, value: 13285.28}
      - {kind: healthcare, stage: severe, value: 13591.06}
      # $7,394 a month in a care home.
      - {kind: social_care, stage: mci, setting: community, value: 0}
      - {kind: social_care, stage: mild, setting: community, value: 0}
      - {kind: social_care, stage: moderate, setting: community, value: 0}
      - {kind: social_care, stage: severe, setting: community, value: 0}
      - {kind: social_care, stage: mci, setting: residential, value: 88728}
      - {kind: social_care, stage: mild, setting: residential, value: 88728}
      - {kind: social_care, stage: moderate, setting: residential, value: 88728}
      - {kind: social_care, stage: severe, setting: residential, value: 88728}
      # 69, 113, 169, 298 hours a month at $32.46, times 0.44 in a care home; and the patient's
      # lost work, 20 hours a week for 20.4% × 4.9% in MCI and 11.2% × 8.6% in mild dementia.
      - {kind: unpaid_care, stage: mci, setting: community, value: 27214.33}
      - {kind: unpaid_care, stage: mild, setting: community, value: 44340.92}
      - {kind: unpaid_care, stage: moderate, setting: community, value: 65828.88}
      - {kind: unpaid_care, stage: severe, setting: community, value: 116076.96}
      - {kind: unpaid_care, stage: mci, setting: residential, value: 12163.28}
      - {kind: unpaid_care, stage: mild, setting: residential, value: 19692.1}
      - {kind: unpaid_care, stage: moderate, setting: residential, value: 28964.71}
      - {kind: unpaid_care, stage: severe, setting: residential, value: 51073.86}
  discounting: {annual_rate: 0.03, whole_years: true}
  cost_effectiveness: {perspective: societal, threshold: 100_000}
  diagnostic_testing:  # this case pays for no test. PET's price is from Handels, CTAD 2024
    csf: {coverage: 0, level: 1}
    pet: {coverage: 0, level: 1, cost: 4230}
  early_therapy:
    coverage: 1
    hazard_ratio: 0.69  # CLARITY-AD (van Dyck 2023)
    longest_years: 100
    stop_at: moderate
    stop_on_admission: true
    start_cost: 0
    giving_up: {first_year: 0.069, later_years: 0}
    annual_cost: 26_500  # the drug's US list price
    infusions_per_year: 26
    infusion_cost: 78.35
    mri_scans: 4
    mri_cost: 261.10
    aria:
      risk: {no_e4: 0.215, one_e4: 0.215, two_e4: 0.215}
      symptomatic_risk: {no_e4: 0.035, one_e4: 0.035, two_e4: 0.035}
      mri_scans: 3
      cost: 0
      disutility: 0.14
      weeks: 12
  intervention:
    scenario: baseline
    scenarios:
      lecanemab:
        early_therapy: {enabled: true}

# Optional: plain messages for mistakes in Vivarium's own settings, and a quicker start.
plugins:
  required:
    clock: {controller: vivarium_alzheimers.runtime.framework.CheckedClock}
    data: {controller: vivarium_alzheimers.runtime.framework.LazyArtifactManager}
