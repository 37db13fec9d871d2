"""The work behind the commands of `experiments.cli`."""
