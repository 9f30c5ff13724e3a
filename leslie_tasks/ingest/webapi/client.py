"""Requests to the WebAPI. They keep to a rate, have limits on time and size, and are retried when they fail."""

from __future__ import annotations

import json
import re
import threading
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar
from urllib.parse import quote, urlencode

import httpx
import tenacity

from leslie_tasks.core.causes import known_cause, quoted
from leslie_tasks.core.findings import Refusal, finding
from leslie_tasks.core.messages import Message
from leslie_tasks.ingest.formats.responses import field_text
from leslie_tasks.ingest.webapi.secret import Key
from leslie_tasks.ingest.webapi.web_source import KEY_VARIABLE, WebApiSettings, is_loopback

MOST_PAGES = 300
_LONGEST_WAIT = 60.0  # seconds between attempts, whatever Retry-After asks
_MESSAGE_CHARS = 300  # of the service's own words, in a finding
_YEARS_CAP = re.compile(r"maximum allowed number of years\D*(\d{1,3})")


class ApiError(Refusal):
    """A request failed.

    Never raise it inside an `except` block. Python would attach the other exception, which may hold the API key.
    """

    def __init__(self, key: str, /, **details: Any) -> None:
        super().__init__(finding(key, **details))


class NoData(ApiError):
    """The service has nothing for these parameters."""


class TooManyYears(ApiError):
    """Fewer years must be asked for at once: at most `years`."""

    def __init__(self, key: str, /, years: int, **details: Any) -> None:
        super().__init__(key, **details)
        self.years = years


@dataclass(frozen=True)
class Reply:
    origin: str  # the address, without the key
    data: bytes
    document: dict[str, Any]

    @property
    def payload(self) -> Any:
        """The content of the response. Its `data` is a list of two items: the paging, and then the content."""
        data = self.document.get("data")
        if not isinstance(data, list) or len(data) != 2:
            raise ApiError("webapi-unexpected", url=self.origin)
        return data[1]

    @property
    def pages(self) -> int:
        if self.payload is None:
            return 1
        paging = self.document["data"][0]
        pages = str(paging.get("pages", 1)) if isinstance(paging, dict) else ""
        return int(pages) if pages.isdecimal() and len(pages) < 10 else 1


@dataclass(frozen=True)
class _Attempt:
    status: int = 0  # 0 if no complete answer came
    body: bytes = b""
    trouble: Message | None = None  # what to tell the user if this attempt failed and was the last
    retry_after: float = 0.0
    oversized: bool = False

    @property
    def year_missing(self) -> bool:
        return self.status == 500 and b"judul_tabel" in self.body

    @property
    def is_worth_retrying(self) -> bool:
        return not self.oversized and not self.year_missing and (self.status in (0, 408, 429) or self.status >= 500)


class Client:
    _next_turn: ClassVar[dict[str, float]] = {}  # by base URL; all clients share it, to keep to the rate together
    _turn_lock = threading.Lock()

    def __init__(self, settings: WebApiSettings) -> None:
        self.settings, self._key = settings, Key()
        if not self._key:
            raise ApiError("webapi-no-key", variable=KEY_VARIABLE)
        self._tls = settings.base_url.startswith("https") and httpx.create_ssl_context()

    def get(self, path: str, parameters: Mapping[str, Any]) -> Reply:
        """Make one request, or raise ApiError.

        `list` and `domain` take a query string. SIMDASI and the census take name/value pairs in the path.
        """
        if "/" in path:
            pairs = "".join(f"/{name}/{quote(str(value), safe='=')}" for name, value in parameters.items())
            origin, key_template = f"{self.settings.base_url}{path}{pairs}/", "key/{}/"
        else:
            origin, key_template = f"{self.settings.base_url}{path}?{urlencode(parameters, safe=';:')}", "&key={}"
        backoff = tenacity.wait_exponential(multiplier=self.settings.backoff_seconds, max=_LONGEST_WAIT)

        def last(state: tenacity.RetryCallState) -> _Attempt:
            return state.outcome.result() if state.outcome else _Attempt()

        retrying = tenacity.Retrying(
            retry=tenacity.retry_if_result(lambda attempt: attempt.is_worth_retrying),
            stop=tenacity.stop_after_attempt(self.settings.attempts),
            wait=lambda state: max(backoff(state), last(state).retry_after),
            retry_error_callback=last,
        )
        return self._reply_from(origin, retrying(self._attempt, origin, key_template))

    def items(self, path: str, parameters: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
        """The items of every page of a list."""
        page, pages = 1, 1
        while page <= pages:
            reply = self.get(path, {**parameters, "page": page} if page > 1 else parameters)
            items = reply.payload.get("data") if isinstance(reply.payload, dict) else reply.payload
            if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
                raise ApiError("webapi-unexpected", url=reply.origin)
            page, pages = page + 1, reply.pages
            if pages > MOST_PAGES:
                raise ApiError("webapi-too-many-pages", url=reply.origin, pages=pages, limit=MOST_PAGES)
            yield from items

    def _wait_turn(self) -> None:
        with self._turn_lock:
            now = time.monotonic()
            turn = max(now, self._next_turn.get(self.settings.base_url, now))
            self._next_turn[self.settings.base_url] = turn + 1 / self.settings.requests_per_second
        time.sleep(turn - now)

    def _attempt(self, origin: str, key_template: str) -> _Attempt:
        settings = self.settings
        self._wait_turn()
        deadline = time.monotonic() + settings.timeout_seconds
        try:
            http = httpx.Client(
                headers={"User-Agent": settings.user_agent, "Accept": "application/json"},
                timeout=httpx.Timeout(settings.timeout_seconds, connect=settings.connect_seconds),
                follow_redirects=False,
                trust_env=not is_loopback(origin),
                verify=self._tls or True,
            )
            # httpx times each read, not the whole answer, so a slow server could keep us waiting for ever.
            timer = threading.Timer(settings.timeout_seconds, http.close)
            timer.start()
            try:
                with (
                    self._key.out_of_logs(),
                    http,
                    http.stream("GET", origin + key_template.format(self._key.quoted)) as got,
                ):
                    return self._read(got)
            finally:
                timer.cancel()
        except Exception as error:  # it must not escape, because its text and traceback may hold the key
            if time.monotonic() >= deadline:
                return _Attempt(trouble=Message("cause-timed-out-after", seconds=settings.timeout_seconds))
            if isinstance(error, httpx.RemoteProtocolError):
                return _Attempt(trouble=Message("cause-broken-answer"))
            return _Attempt(trouble=known_cause(error) or quoted(self._key.hide(f"{type(error).__name__}: {error}")))

    def _read(self, response: httpx.Response) -> _Attempt:
        body = bytearray()
        for chunk in response.iter_bytes():
            body += chunk
            if len(body) > self.settings.max_megabytes * 1e6:
                return _Attempt(response.status_code, oversized=True)
        asked = response.headers.get("Retry-After", "")
        wait = min(float(asked), _LONGEST_WAIT) if asked.isdecimal() else 0.0
        trouble = Message("cause-http-status", status=response.status_code)
        return _Attempt(response.status_code, self._key.hide_bytes(bytes(body)), trouble, wait)

    def _reply_from(self, url: str, attempt: _Attempt) -> Reply:
        if attempt.oversized:
            raise ApiError("webapi-too-large", url=url, limit=self.settings.max_megabytes)
        if attempt.year_missing:
            raise NoData("webapi-absent", url=url)
        if attempt.is_worth_retrying:
            raise ApiError("webapi-unreachable", url=url, attempts=self.settings.attempts, trouble=attempt.trouble)
        if attempt.status != 200:
            named = {401: "webapi-blocked", 403: "webapi-blocked", 404: "webapi-not-found"}
            other = "webapi-redirect" if 300 <= attempt.status < 400 else "webapi-status"
            raise ApiError(named.get(attempt.status, other), url=url, status=attempt.status)
        document = _parsed(attempt.body)
        if document is None:
            raise TooManyYears("webapi-null", 1, url=url)
        if not isinstance(document, dict):
            raise ApiError("webapi-unexpected", url=url)
        self._raise_stated_error(url, document)
        return Reply(url, attempt.body, document)

    def _raise_stated_error(self, url: str, document: dict[str, Any]) -> None:
        """Raise the error that the response states. The service sends most of its errors with HTTP status 200."""
        is_absent = str(document.get("data-availability")).endswith("not-available")
        if str(document.get("status")).lower() == "error":
            message = self._message_of(document)
            if cap := _YEARS_CAP.search(message):
                raise TooManyYears("webapi-refused", int(cap.group(1)), url=url, said=message)
            if re.search(r"\bkey\b", message, re.IGNORECASE):
                raise ApiError("webapi-bad-key", variable=KEY_VARIABLE, said=message)
            if not is_absent:  # the census service calls an empty answer an error
                raise ApiError("webapi-refused", url=url, said=message)
        if is_absent:
            raise NoData("webapi-absent", url=url)
        data = document.get("data")
        inner = data[1] if isinstance(data, list) and len(data) == 2 else {}
        if inner is None:
            raise NoData("webapi-unsuitable", url=url)
        if isinstance(inner, dict) and (inner.get("condition") == "ERROR" or str(inner.get("status", 200)) != "200"):
            raise ApiError("webapi-refused", url=url, said=self._message_of(inner))

    def _message_of(self, document: dict[str, Any]) -> str:
        return self._key.hide(field_text(document.get("message")))[:_MESSAGE_CHARS]


def _parsed(body: bytes) -> Any:
    """The JSON value; an empty string for what is not JSON."""
    try:
        return json.loads(body)
    except (ValueError, RecursionError):
        return ""
