"""The one kind of exception that stands for a user's mistake."""


class InputError(ValueError):
    """An argument, a file or a study is wrong. The message is one line that names the cause.

    The command line prints the message and exits with status 2. Any other exception is a bug, and
    shows its traceback.
    """
