"""Reads the tables that users bring, in the layouts that publishers and spreadsheets give them.

A file becomes rows of text (`files`), the header says what each column holds (`layout`), each
number is tagged with its sex, age and year (`figures`), and `kinds` converts those wanted.
"""
