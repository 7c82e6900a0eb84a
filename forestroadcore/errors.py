"""The one exception that users' input raises."""


class InputError(ValueError):
    """A file, setting or argument cannot be used. The message is one line: cause, then cure."""
