"""Evenden 2020: stocks of people without dementia, and two interventions."""
