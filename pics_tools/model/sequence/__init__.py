"""Motif discovery, and the prior that a motif puts on the position of a site."""
