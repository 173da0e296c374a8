"""What makes the components fast: arrays, hashed random numbers, lookups and tallies."""
