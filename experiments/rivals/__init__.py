"""Outside solvers that run beside ours, as plugin files."""
