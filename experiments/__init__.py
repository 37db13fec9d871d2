"""The command line, the harness, the reports, and one script for each figure or table."""
