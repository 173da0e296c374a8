# For Hyle 2022's Rotterdam cohort. The paper gives no intervals to draw from.
format_version: 1
location: Netherlands
draws: 1
