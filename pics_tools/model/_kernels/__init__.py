"""Compiled loops over reads and regions."""
