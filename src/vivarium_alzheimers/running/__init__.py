"""From a specification to results: one job, draws, sweeps and clusters."""
