"""What `minizinc_arena` is made of."""
