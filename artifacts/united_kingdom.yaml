# UN demography, the UK's own dementia prevalence and the shipped parameters.
format_version: 2
location: United Kingdom
