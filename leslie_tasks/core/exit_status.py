"""What the `leslie` command tells the shell."""

DONE = 0
FAILED = 1
WRONG_USAGE = 2
PARTLY_DONE = 3  # done, except for what was refused
INTERRUPTED = 130  # by Ctrl-C


def exit_status(*, refused: bool, achieved: bool) -> int:
    """The status of work in which something was `refused`, or not, and something was `achieved`, or not."""
    if not refused:
        return DONE
    return PARTLY_DONE if achieved else FAILED
