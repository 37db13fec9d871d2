"""Questions that take many solves: conflicts, corrections, fronts and several solutions."""
