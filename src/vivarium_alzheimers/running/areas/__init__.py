"""Every area of a country, from one national run."""
