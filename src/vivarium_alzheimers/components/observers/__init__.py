"""Components that only count."""
