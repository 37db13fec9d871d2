"""What a referee gets and does: `pack` writes a study's archive, and `audit` checks it."""
