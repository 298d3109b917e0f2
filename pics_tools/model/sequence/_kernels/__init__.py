"""Compiled loops over sequence."""
