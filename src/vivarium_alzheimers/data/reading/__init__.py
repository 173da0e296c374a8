"""Reads the tables that users bring, in the layouts that publishers and spreadsheets give them.

A file becomes rows of text (`files`). Its `layout` is stated, or else it is a `guess`. By the
layout alone, `table` tags each number with its sex, age and year; `kinds` converts those wanted.
"""
