"""Failures that are the user's to mend. The command line prints them without a traceback."""


class LeslieError(Exception):
    """The work cannot be done; the message names the cause and the remedy. Exit status 1."""

    exit_status = 1


class UsageError(LeslieError):
    """The options make no sense. Exit status 2."""

    exit_status = 2
