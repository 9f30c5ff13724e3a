"""The API key, and keeping it out of everything that is shown, logged or stored."""

from __future__ import annotations

import html
import json
import logging
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import quote

from leslie_tasks.ingest.webapi.web_source import KEY_VARIABLE

# A filter sees only the records made by its own logger, so each of the libraries' loggers needs it.
_LOGGERS = ("httpx", *(f"httpcore.{part}" for part in ("connection", "http11", "http2", "proxy", "socks")))
_LONG_KEY = 8  # characters; a shorter key might match the digits of a figure, so it is hidden only in addresses


class Key(logging.Filter):
    """The value of BPS_API_KEY. Its repr does not show it."""

    def __init__(self) -> None:
        super().__init__()
        value = os.environ.get(KEY_VARIABLE, "").strip()
        self.quoted = quote(value, safe="", errors="replace")
        escaped = json.dumps(value)[1:-1]
        forms = {value, self.quoted, quote(self.quoted), html.escape(value), escaped, escaped.replace("/", r"\/")}
        either = "|".join(map(re.escape, sorted(forms, key=len, reverse=True)))
        pattern = either if len(value) >= _LONG_KEY else rf"(?:(?<=key[=/])|(?<=key\\/))(?:{either})"
        self._text = re.compile(pattern, re.IGNORECASE)
        self._bytes = re.compile(pattern.encode(errors="replace"), re.IGNORECASE)

    def __bool__(self) -> bool:
        return bool(self.quoted)

    def hide(self, text: str) -> str:
        return self._text.sub("***", text)

    def hide_bytes(self, data: bytes) -> bytes:
        return self._bytes.sub(b"***", data)

    def filter(self, record: logging.LogRecord) -> bool:
        record.msg, record.args = self.hide(record.getMessage()), ()
        return True

    @contextmanager
    def out_of_logs(self) -> Iterator[None]:
        for name in _LOGGERS:
            logging.getLogger(name).addFilter(self)
        try:
            yield
        finally:
            for name in _LOGGERS:
                logging.getLogger(name).removeFilter(self)
