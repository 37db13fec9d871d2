"""The files of a result folder, which the harness writes and the reports read."""
