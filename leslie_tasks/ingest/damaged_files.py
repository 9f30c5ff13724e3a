"""The refusal of a file that its library cannot parse."""

from __future__ import annotations

from leslie_tasks.core.causes import quoted
from leslie_tasks.core.findings import Refusal, finding
from leslie_tasks.core.messages import Message


def damaged_file(name: str, kind: str, reason: Message | BaseException) -> Refusal:
    """`kind` is the format, such as CSV. Where we cannot tell the reason, pass the library's error to be quoted."""
    if not isinstance(reason, Message):
        reason = quoted(str(reason) or type(reason).__name__)
    return Refusal(finding("file-damaged", file=name, kind=kind, reason=reason))
