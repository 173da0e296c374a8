"""Components that only a published study uses."""
