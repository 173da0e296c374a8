# Lecanemab in clinics that are short of PET scans, for drugs.yaml (docs/guides/drug-budget.md).
# The UK stands in for England. The baseline has the drug, so each ICER is that of the change alone.
input_draws: [0]
random_seed_count: 5

settings:  # for every run of alzsim sweep. psimulate ignores them
  early_therapy:
    enabled: true
    drug: lecanemab
    maintenance: infusion
    baseline_mri_scans: 1
    stop_on_admission: true
    e4_copies: [0, 1]  # the UK's licence leaves out people with two copies of APOE ε4
    last_start_year: 2036  # ten years of new patients, who are followed for life
    # The NHS's prices are confidential. Every price in this file is ASSUMED.
    annual_cost: 20_000
    infusion_cost: 200
    mri_cost: 200
    aria: {cost: 650}
  time: {end: {year: 2065}}
  diagnostic_testing: {work_up: {tests: [pet]}, pet: {cost: 1000}}
  pathway: {specialist: {cost: 250}}
  capacity:
    # One new patient a year for each 1,000 of 69 million people. Most Nordic memory clinics see
    # fewer (doi:10.1002/alz.088287). That England's see so many for this drug is ASSUMED.
    specialist_visits: 69_000
    # 0.4 scanners for each million people (OECD, seen second-hand), each with 2,600 scans, of which
    # a tenth are for neurology (as in Canada; Can J Health Technol 2024;4(8)). That they are all
    # free for this is ASSUMED.
    pet_scans: 7200
  intervention:
    scenarios:
      blood_test:
        diagnostic_testing: {work_up: {tests: [blood, pet]}, blood: {cost: 100}}
      more_scanners:
        capacity: {pet_scans: 20_000, annual_cost: 5_000_000}  # both ASSUMED

branches:
  - intervention:
      scenario: [baseline, blood_test, more_scanners]
