"""Compiled parsers and formatters."""
