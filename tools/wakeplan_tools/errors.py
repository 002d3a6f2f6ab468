"""Failures that end a command. Bad input is `wakeplan.InputError`, exit status 2."""


class VerificationError(Exception):
    """A schedule failed verification: exit status 1."""


class BoardError(Exception):
    """Trouble with a board or a runtime: exit status 3. The message gives the cure."""
