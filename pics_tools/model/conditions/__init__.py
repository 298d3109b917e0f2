"""One set of sites for several experiments, and the reads of each library there."""
