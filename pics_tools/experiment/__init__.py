"""The libraries of a run: loaded, checked and counted."""
