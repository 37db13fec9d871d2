"""What every solver that writes certificates shares, and the test that one is about a model."""
