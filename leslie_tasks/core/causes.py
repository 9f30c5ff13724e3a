"""Why a file or a connection failed, in words that can be shown in either language.

The operating system and the libraries describe their failures in English. The common ones have a wording of our own.
"""

from __future__ import annotations

import errno
import socket

from leslie_tasks.core.messages import Message

_QUOTED_CHARS = 200
_WINDOWS_FILE_IN_USE = (32, 33)  # ERROR_SHARING_VIOLATION and ERROR_LOCK_VIOLATION
_KEY_BY_ERRNO = {
    errno.ENOENT: "cause-missing",
    errno.EACCES: "cause-permission",
    errno.EPERM: "cause-permission",
    errno.EEXIST: "cause-exists",
    errno.EISDIR: "cause-is-folder",
    errno.ENOTDIR: "cause-not-folder",
    errno.ELOOP: "cause-link-loop",
    errno.ENAMETOOLONG: "cause-name-too-long",
    errno.ENOSPC: "cause-disk-full",
    errno.EDQUOT: "cause-quota",
    errno.EFBIG: "cause-file-too-large",
    errno.EROFS: "cause-read-only-disk",
    errno.EIO: "cause-input-output",
    errno.EMFILE: "cause-too-many-files",
    errno.EADDRINUSE: "cause-address-in-use",
    errno.ECONNREFUSED: "cause-connection-refused",
    errno.ECONNRESET: "cause-connection-reset",
    errno.ENETUNREACH: "cause-no-network",
    errno.EHOSTUNREACH: "cause-no-network",
}


def cause_of(error: BaseException) -> Message:
    """The cause of `error` as part of a sentence, such as "Permission denied". An unusual cause is quoted."""
    return known_cause(error) or quoted(getattr(error, "strerror", None) or str(error) or type(error).__name__)


def known_cause(error: BaseException) -> Message | None:
    """Our own wording of `error`, or of the system error that led to it. It never holds the text of the error."""
    system_error = _system_error_behind(error)
    if system_error is None:
        return None
    text: object = system_error.strerror
    if isinstance(text, Message):  # we raised it ourselves
        return text
    if isinstance(system_error, socket.gaierror):
        return Message("cause-unknown-host")
    if isinstance(system_error, TimeoutError):
        return Message("cause-timed-out")
    if getattr(system_error, "winerror", None) in _WINDOWS_FILE_IN_USE:
        return Message("cause-file-in-use")
    has_system_number = type(system_error).__module__ == "builtins"  # an SSL error has numbers of its own in `errno`
    key = _KEY_BY_ERRNO.get(system_error.errno or 0)
    return Message(key) if key and has_system_number else None


def quoted(text: str) -> Message:
    """The first line of what another program said. In Indonesian it is marked as that program's own words."""
    return Message("cause-quoted", text=text.strip().partition("\n")[0][:_QUOTED_CHARS])


def _system_error_behind(error: BaseException | None) -> OSError | None:
    """`error` itself if it is an OSError, else the OSError that a library turned into it."""
    while error is not None and not isinstance(error, OSError):
        error = error.__cause__ or error.__context__
    return error
