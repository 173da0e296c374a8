# For `alzsim sensitivity model_spec`. `interval` takes the parameter's own interval; the other
# bounds are assumptions. The settings under one label move together.
New cases of AD:
  table_scale.cause.alzheimers.entrance_rate: [0.8, 1.25]
Background mortality:
  mortality.multiplier: [0.9, 1.1]
Chance of admission:
  residential_care.six_month_probability: interval
Cost of social care:
  public_care.price_level.social_care: interval
Cost of healthcare:
  public_care.price_level.healthcare: interval
Benefits in dementia:
  table_scale.fiscal.dementia_benefits: [0.8, 1.25]
Age of the carer:
  carers.age.mean: [60.7, 70.7]
