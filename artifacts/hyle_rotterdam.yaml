# For Hyle 2022's Rotterdam cohort. The paper gives no intervals to draw from.
format_version: 2
location: Netherlands
dementia: european
draws: 1
