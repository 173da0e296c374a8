"""Source tables, demography and calibration, and the artifacts built from them."""
