"""The areas of a country: their populations, and which of them lie within others."""
