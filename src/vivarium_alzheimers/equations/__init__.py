"""The science, as pure array functions. Nothing here imports Vivarium."""
