"""Search by insertions into sequences, complete and in neighbourhoods."""
