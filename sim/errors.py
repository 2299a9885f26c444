"""The two ways a command can fail. Each message is written for the user."""


class InputError(ValueError):
    """The user's input cannot be used. The command line exits with status 2."""


class RunError(RuntimeError):
    """Good input, but the job could not be finished. The command line exits with status 1."""
