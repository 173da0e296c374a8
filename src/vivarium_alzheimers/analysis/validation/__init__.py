"""The model's results beside published ones.

A study is a table, `published/<study>.csv`, with a column for each field of `figure.Figure`, and a
module, `<study>.py`. The module has `obtain(run, full)`, which gives a number for each quantity of
the table; `SUMMARY`, its finding in a sentence or two; and `ABOUT`, the Markdown that opens its
part of the manual's page.
"""
