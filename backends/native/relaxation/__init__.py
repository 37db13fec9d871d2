"""The LP relaxation. Floating point only finds multipliers, and proves nothing."""
