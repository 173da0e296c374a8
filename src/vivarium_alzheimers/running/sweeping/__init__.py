"""The parts of a sweep: its jobs, its folder, its workers and its clusters."""
