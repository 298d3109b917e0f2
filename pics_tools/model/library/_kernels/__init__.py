"""Passes over the sorted reads of a whole genome; each costs what the reads cost."""
