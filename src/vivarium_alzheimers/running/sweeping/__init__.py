"""The parts of `alzsim sweep`: its jobs, its folder, its workers and its clusters."""
