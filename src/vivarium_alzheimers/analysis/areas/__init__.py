"""The areas of a country side by side, from one national run."""
