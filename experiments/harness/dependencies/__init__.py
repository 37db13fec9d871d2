"""What a run has read, so that its row is reused only while all of that is unchanged."""
