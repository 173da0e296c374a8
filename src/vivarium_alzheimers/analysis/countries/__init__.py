"""Many countries side by side, and added up."""
