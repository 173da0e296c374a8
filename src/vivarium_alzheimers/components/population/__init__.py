"""Who is simulated, and when they arrive."""
