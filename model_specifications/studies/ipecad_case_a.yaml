# IPECAD version 2 (Handels 2024, doi:10.1016/j.jval.2024.07.009; CC BY 4.0), Case A: lecanemab
# against usual care in the USA. Its inputs are from Eisai's AD-ACE analysis (Tahami Monfared 2023,
# doi:10.1007/s40120-023-00460-1), but for progression.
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
    dementia_prevalence: 0.219  # who start in mild dementia
    female_share: 0.446
    age: {mean: 73}
    followed_to_age: 99
  transition_matrix:  # NACC data on people with amyloid; Institute 2023, in Handels 2024
    period_years: 1
    probabilities:
      mci: {mci: 0.77, mild: 0.23}
      mild: {mci: 0.03, mild: 0.58, moderate: 0.35, severe: 0.04}
      moderate: {mild: 0.03, moderate: 0.55, severe: 0.42}
      severe: {moderate: 0.02, severe: 0.98}
  mortality:
    fixed_year: 2016  # the UN's rates stand in for the CDC's
    remove_dementia_deaths: false
    pool_sexes: true
  stage_mortality: {mci_hazard_ratio: 1}
  excess_mortality:
    hazard_ratio: {mild: 2.92, moderate: 3.85, severe: 9.52}  # Andersen 2010
  residential_care:
    annual_probability: {mci: 0, mild: 0.038, moderate: 0.11, severe: 0.259}
  utility:
    model: by_stage
    population: 1  # so the ratios are the utilities, at every age
    ratio:
      community: {mci: 0.8, mild: 0.74, moderate: 0.59, severe: 0.36}
      residential: {mci: 0.8, mild: 0.74, moderate: 0.59, severe: 0.36}
    carer_loss: {mci: 0, mild: 0.036, moderate: 0.07, severe: 0.086}
  currency: USD
  price_year: 2022  # assumed: IPECAD states none. Nothing here is converted
  care_cost:
    model: by_stage
    keep_shipped: false
    price_level: 1
    amounts:  # a year
      # $1,254, 1,471, 1,958, 2,250 a month.
      - {kind: healthcare, stage: mci, value: 15048}
      - {kind: healthcare, stage: mild, value: 17652}
      - {kind: healthcare, stage: moderate, value: 23496}
      - {kind: healthcare, stage: severe, value: 27000}
      # $222, 410, 653, 1,095 a month at home, and $8,762 in a care home.
      - {kind: social_care, stage: mci, setting: community, value: 2664}
      - {kind: social_care, stage: mild, setting: community, value: 4920}
      - {kind: social_care, stage: moderate, setting: community, value: 7836}
      - {kind: social_care, stage: severe, setting: community, value: 13140}
      - {kind: social_care, stage: mci, setting: residential, value: 105144}
      - {kind: social_care, stage: mild, setting: residential, value: 105144}
      - {kind: social_care, stage: moderate, setting: residential, value: 105144}
      - {kind: social_care, stage: severe, setting: residential, value: 105144}
      # $988, 2,184, 3,227, 5,402 a month at home, or $435, 961, 1,420, 2,377 in a care home;
      # and the carer's health care, $754, 781, 799, 811.
      - {kind: unpaid_care, stage: mci, setting: community, value: 20904}
      - {kind: unpaid_care, stage: mild, setting: community, value: 35580}
      - {kind: unpaid_care, stage: moderate, setting: community, value: 48312}
      - {kind: unpaid_care, stage: severe, setting: community, value: 74556}
      - {kind: unpaid_care, stage: mci, setting: residential, value: 14268}
      - {kind: unpaid_care, stage: mild, setting: residential, value: 20904}
      - {kind: unpaid_care, stage: moderate, setting: residential, value: 26628}
      - {kind: unpaid_care, stage: severe, setting: residential, value: 38256}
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
    giving_up: {first_year: 0.13, later_years: 0.13}
    annual_cost: 0  # so break_even.csv gives the value-based price
    mri_scans: 5
    mri_cost: 212.14
    aria:
      risk: {no_e4: 0.126, one_e4: 0.126, two_e4: 0.126}
      symptomatic_risk: {no_e4: 0.02772, one_e4: 0.02772, two_e4: 0.02772}  # 22% of cases
      mri_scans: 1.56  # two for the 78% without symptoms
      cost: 823.93  # $796.80 for 91%, and $1,098.27 for 9%
      disutility: 0.14
      silent_disutility: 0.14  # this case charges it to every case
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
