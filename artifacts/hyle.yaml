# For Hyle 2022's American cohorts. The paper gives no intervals to draw from.
format_version: 1
location: United States
draws: 1
