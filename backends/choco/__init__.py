"""Choco, through pychoco."""
