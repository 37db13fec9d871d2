"""Slide (Bessiere, Hebrard, Hnich, Kiziltan and Walsh), and the constraints that it encodes."""
