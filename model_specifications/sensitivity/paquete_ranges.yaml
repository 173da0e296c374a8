# The one-way analysis of Paquete 2022, Figure 2, for `alzsim sensitivity paquete`.
# The paper prints no bounds. Those of Table 1 are its mean ± 1.96 SD here; `interval` takes the
# parameter's own assumed interval; and the rest are assumed to be a factor of 1.25.
# The settings under one label move together.
Age of the person with AD:
  cohort.age.mean: [60.5, 89.9]
  carers.spouse_age_gap: [0.6, 30]  # so that about 72% are still spouses
Age of the carer:
  carers.age.mean: [52.8, 78.6]
  carers.spouse_age_gap: [28.2, 2.4]
Share who get ESA and PIP:
  benefits.disability_share: interval
Share who get Attendance Allowance:
  benefits.attendance_share: interval
Mortality hazard ratios in dementia:
  excess_mortality.hazard_ratio: interval
Chance of admission:
  residential_care.six_month_probability: interval
Cost of social care:
  public_care.price_level.social_care: interval
Cost of healthcare:
  public_care.price_level.healthcare: interval
Carers' hazard of leaving work:
  employment.carers.hazard_ratio: interval
Disability in MCI:
  employment.mci_disability_ratio: interval
Earnings:
  table_scale.fiscal.earnings: [0.8, 1.25]
