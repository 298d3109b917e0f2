"""Tn5 assays, in which a read begins at a cut beside the protein."""
