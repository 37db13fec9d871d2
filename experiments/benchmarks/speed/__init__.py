"""The workloads and the rival of `experiments.engine_speed`."""
