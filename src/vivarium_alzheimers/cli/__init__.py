"""The commands. Each imports what it needs when it runs, so that `--help` is instant."""

from vivarium_alzheimers import moved as moved
