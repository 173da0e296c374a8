# For Mar 2015, which gives no intervals to draw from.
format_version: 2
location: Spain
dementia: european
draws: 1
