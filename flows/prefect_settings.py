"""The user's own Prefect settings: whether they can be read, and the server that they name."""

from __future__ import annotations

import os
import tomllib
from pathlib import Path

from flows import prefect_env
from leslie_tasks.config_file import position_of
from leslie_tasks.core.causes import cause_of
from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.invalid_values import first_problem
from leslie_tasks.core.messages import Message

API_URL = "PREFECT_API_URL"
_DOTENV = Path(".env")
_URL_KEYS = {Path("prefect.toml"): ("api", "url"), Path("pyproject.toml"): ("tool", "prefect", "api", "url")}
_ANSWER_SECONDS = 5


def configured_server() -> str | None:
    """The address of the user's own Prefect server, if there is one. Raises if it does not answer.

    This is where a command first imports Prefect.
    """
    prefect_env.bypass_proxy_on_loopback()
    for file in (_DOTENV, *_URL_KEYS):
        if file.is_file() and not _is_utf8(file):
            raise LeslieError(Message("prefect-file-not-utf8", file=file.absolute()))
    try:
        from prefect.context import get_settings_context

        context = get_settings_context()
    except (ValueError, OSError) as error:
        raise LeslieError(Message("prefect-settings-faulty", cause=_fault_in_settings(error))) from None
    address = context.settings.api.url
    if address and (cause := why_no_answer()):
        remedy = how_to_unset(context.profile.name)
        raise LeslieError(Message("prefect-server-down", address=address, cause=cause, remedy=remedy))
    return address or None


def _fault_in_settings(error: ValueError | OSError) -> Message:
    from pydantic import ValidationError

    original = error.__context__ or error  # Prefect wraps tomllib's error in one of its own
    if isinstance(original, tomllib.TOMLDecodeError):
        return Message("prefect-settings-not-toml", position=position_of(original))
    if isinstance(error, ValidationError) and (problem := first_problem(error)).location:
        return Message("prefect-setting-wrong", name=".".join(map(str, problem.location)), remedy=problem.remedy)
    return cause_of(error)


def use_server(address: str) -> None:
    """Make Prefect use this server, in this process and in those that it starts."""
    from prefect.context import refresh_global_settings_context

    os.environ[API_URL] = address
    refresh_global_settings_context()


def why_no_answer() -> Message | None:
    """Why the server does not answer, or None if it does. It is asked once: Prefect's retries would take minutes."""
    from prefect.client.orchestration import get_client
    from prefect.settings import PREFECT_CLIENT_MAX_RETRIES, temporary_settings

    error: Exception | None
    try:
        with temporary_settings({PREFECT_CLIENT_MAX_RETRIES: 0}):
            client = get_client({"timeout": _ANSWER_SECONDS}, sync_client=True)
            with client:
                error = client.api_healthcheck()
    except Exception as raised:  # such as a proxy's address that cannot be used
        error = raised
    return None if error is None else cause_of(error)


def _is_utf8(file: Path) -> bool:
    try:
        return "\0" not in file.read_text(encoding="utf-8")
    except UnicodeDecodeError:
        return False


def how_to_unset(profile: str) -> Message:
    """Tell the user where the server's address is set. The places are searched in the order that Prefect uses."""
    if os.environ.get(API_URL):
        return Message("prefect-unset-variable")
    if _DOTENV.is_file():
        lines = _DOTENV.read_text(encoding="utf-8").upper().splitlines()
        if any(line.strip().removeprefix("EXPORT ").startswith(API_URL) for line in lines):
            return Message("prefect-unset-in-file", file=_DOTENV.absolute())
    for file, keys in _URL_KEYS.items():
        value = tomllib.loads(file.read_text(encoding="utf-8")) if file.is_file() else {}
        for key in keys:
            value = value.get(key, {})
        if value:
            return Message("prefect-unset-in-file", file=file.absolute())
    return Message("prefect-unset-profile", profile=profile)
