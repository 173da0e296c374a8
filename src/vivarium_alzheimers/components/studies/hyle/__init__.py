"""Hyle 2022: a cohort's incidence, severity and survival."""
