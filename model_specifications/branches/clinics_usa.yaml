# Lecanemab in clinics that are short of specialists, for drugs.yaml with --location USA
# (docs/guides/drug-budget.md). The baseline has the drug, so each ICER is that of the change alone.
input_draws: [0]
random_seed_count: 5

settings:  # for every run of alzsim sweep. psimulate ignores them
  early_therapy:
    enabled: true
    drug: lecanemab
    maintenance: infusion
    baseline_mri_scans: 1
    stop_on_admission: true
    last_start_year: 2036  # ten years of new patients, who are followed for life
  time: {end: {year: 2065}}
  diagnostic_testing: {work_up: {tests: [pet]}}
  pathway: {specialist: {cost: 300}}  # ASSUMED
  capacity:
    # 17,000 neurologists (Liu 2017, seen second-hand), each with 20 visits to spare (ASSUMED).
    specialist_visits: 340_000
    # 2,000 scanners (the same), each with 2,600 scans, of which a tenth are for neurology (as in
    # Canada; Can J Health Technol 2024;4(8)). That they are all free for this is ASSUMED.
    pet_scans: 520_000
  intervention:
    scenarios:
      blood_test:
        diagnostic_testing: {work_up: {tests: [blood, pet]}}
      more_specialists:
        capacity: {specialist_visits: 680_000, annual_cost: 50_000_000}  # both ASSUMED

branches:
  - intervention:
      scenario: [baseline, blood_test, more_specialists]
