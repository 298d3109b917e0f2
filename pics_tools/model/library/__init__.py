"""What a library's reads tell before any event is fitted."""
