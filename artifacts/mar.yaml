# For Mar 2015, which gives no intervals to draw from.
format_version: 1
location: Spain
draws: 1
