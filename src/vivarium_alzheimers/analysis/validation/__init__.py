"""The model's results beside published ones.

A study is a table, `published/<study>.csv`, and a module, `<study>.py`. The module has
`obtain(run, full)`, which gives a number for each quantity of the table, and `ABOUT`, the Markdown
that opens its part of the manual's page.
"""
