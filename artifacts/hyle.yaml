# For Hyle 2022's American cohorts. The paper gives no intervals to draw from.
format_version: 2
location: United States
dementia: european
draws: 1
