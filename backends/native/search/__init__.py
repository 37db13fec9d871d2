"""Two loops, plain and conflict-driven, with their branchers and one protocol for both."""
