"""Expected failures. Their message is all that a user sees, so it names the cause and a remedy."""


class DataError(Exception):
    """Bad input or failed I/O: exit status 1."""


class UsageError(Exception):
    """A wrong call: exit status 2."""
