"""An Alzheimer's disease microsimulation for Vivarium."""
