# UN demography, pooled European dementia rates and the shipped parameters.
format_version: 1
location: United Kingdom
