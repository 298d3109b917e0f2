"""Expected counts, scores and false discovery rates."""
