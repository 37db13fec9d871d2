"""Runs a grid of solves in isolation, and stores each as a row."""
