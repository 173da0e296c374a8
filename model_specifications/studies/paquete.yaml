# Paquete et al. 2022: the lifetime cost to the UK government of one person with AD and their
# carer, from the onset of MCI. See docs/studies/paquete.md and readings.md.
components:
  vivarium_alzheimers.components:
    - Simulants()
    - ClosedCohort()
    - Stages()
    - GetsiosMmse()
    - Mortality()
    - StageMortality()
    - Carers()
    - ResidentialCare()
    - Employment()
    - Benefits()
    - Taxes()
    - PublicCare()
    - MatchedPair()
    - StageObserver()
    - FiscalObserver()

configuration:
  input_data:
    artifact_path: ../../artifacts/united_kingdom.hdf
    input_draw_number: 0
  randomness:
    random_seed: 0
  population:
    population_size: 20_000  # the paper has 1,000
  time:
    start: {year: 2020, month: 1, day: 1}
    end: {year: 2084, month: 12, day: 31}  # by when hardly a carer is left
    step_size: 182.625  # days
  timing: cycles
  cohort:
    people: 1  # so results are for one pair
    stage: mci
    female_share: 0.5  # Table 1
    # Table 1 gives ages at enrolment in GERAS, 3.4 + 1.8 years after MCI starts.
    age: {distribution: lognormal, mean: 75.2, sd: 7.5, shift: -5.2}
  carers:
    chosen_at: mci
    age: {shift: -5.2}
  stages:
    mci: {distribution: fixed, mean_years: 3.4}  # Table 2; it ends with the seventh cycle
  mmse:
    getsios:
      plateau: {whole_cycles: true, always_mild: true}
  mortality:
    fixed_year: 2019  # UN rates stand in for the ONS life table of 2018–2020
    remove_dementia_deaths: false
  benefits:
    carers: {keep_general: false}  # Table 5 gives it to carers only during MCI
  matched_pair:
    horizon: lifetime
  observers:
    include: [dementia_phase]
  # The paper's tables imply these, though its text does not.
  departures:
    no_early_death: true
    no_early_admission: true
    comparator_care_follows_patient: true
    carer_account_closes: true
  intervention:
    scenario: baseline
    scenarios:
      as_written:
        departures:
          no_early_death: false
          no_early_admission: false
          comparator_care_follows_patient: false
          carer_account_closes: false
      implied_earnings:  # against the text: a year older, and at work whatever the MMSE
        cohort: {age: {shift: -4.2}}
        carers: {age: {shift: -4.2}}
        employment: {stops_below_mmse: 0}
      # The rest are those of Table 7.
      onset_at_60:  # both are ten years younger; each SD is still 10% and 72% are still spouses
        cohort: {age: {mean: 65.2, sd: 6.5}}
        carers: {age: {mean: 55.7, sd: 5.6}, spouse_age_gap: 14.5}
      lower_community_share:
        public_care: {government_share: {community: 0.394}}
      higher_residential_share:
        public_care: {government_share: {residential: 0.72}}
      no_mci_effects:
        employment: {mci_disability_ratio: 1}
        stage_mortality: {mci_hazard_ratio: 1}
      all_supported:
        benefits:
          disability_share: {mild: 1, moderate: 1, severe: 1}
          attendance_share: {mild: 1, moderate: 1, severe: 1}
      state_pensions:
        benefits: {state_pension: true}

# Optional: plain messages for mistakes in Vivarium's own settings, and a quicker start.
plugins:
  required:
    clock: {controller: vivarium_alzheimers.runtime.framework.CheckedClock}
    data: {controller: vivarium_alzheimers.runtime.framework.LazyArtifactManager}
