"""Finding and parsing leslie.toml. It imports nothing heavy, since every command asks it where the store is."""

from __future__ import annotations

import json
import os
import re
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from leslie_tasks.core.causes import cause_of
from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.messages import Message

FILE_NAME = "leslie.toml"
DEFAULT_STORE = "leslie.duckdb"
_KEYS_OF_PATHS = ("store", "inbox", "inbox.folder", "report.path")
_CONTROL_CHARACTER = re.compile(r"[\x00-\x1f]")


def config_path(path: Path | str | None = None) -> Path:
    """The file that is named, else LESLIE_CONFIG, else leslie.toml in the current folder."""
    found = Path(path or os.environ.get("LESLIE_CONFIG") or FILE_NAME)
    return found / FILE_NAME if found.is_dir() else found


def parsed(path: Path) -> dict[str, Any]:
    """The keys and values of the file. Only its syntax is checked here; `refresh.config` checks the values."""
    try:
        values = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except FileNotFoundError:
        raise LeslieError(Message("config-missing", path=path)) from None
    except OSError as error:
        raise LeslieError(Message("config-unreadable", path=path, cause=cause_of(error))) from None
    except UnicodeDecodeError:
        raise LeslieError(Message("config-not-utf8", path=path)) from None
    except tomllib.TOMLDecodeError as error:
        raise LeslieError(Message("config-not-toml", path=path, position=position_of(error))) from None
    for key, text in _paths_in(values):
        if control := _CONTROL_CHARACTER.search(text):
            escape = json.dumps(control.group()).strip('"')
            raise LeslieError(Message("config-control-character", path=path, key=key, escape=escape))
    return values


def position_of(error: tomllib.TOMLDecodeError) -> Message:
    """Where a TOML file is wrong. Before Python 3.14, the line and column are only in the text of the error."""
    found = re.search(r"line (\d+), column (\d+)\)$", str(error))
    return Message("config-at-line", line=found[1], column=found[2]) if found else Message("config-at-end")


def _paths_in(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    """Each path among the values of the file, with its dotted key."""
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _paths_in(item, f"{key}.{name}" if key else name)
    elif isinstance(value, list):
        for item in value:
            yield from _paths_in(item, key)
    elif isinstance(value, str) and key in _KEYS_OF_PATHS:
        yield key, value


def beside(path: Path, relative: str) -> Path:
    """Resolve a path that is written in the file at `path`. It is relative to that file, not to the current folder."""
    return path.parent / os.path.expanduser(relative)  # noqa: PTH111 - unlike Path.expanduser, never raises


def configured_store(path: Path | None = None) -> Path | None:
    """The store that leslie.toml names; None if there is no such file."""
    path = config_path(path)
    if not path.exists():
        return None
    store = parsed(path).get("store", DEFAULT_STORE)
    if not isinstance(store, str) or not store:
        raise LeslieError(Message("config-store-not-a-path", path=path, example=DEFAULT_STORE))
    return beside(path, store)


def located_config() -> dict[str, str]:
    """A step of prefect.yaml. A worker starts each run in a folder of its own, so it needs the absolute path."""
    path = config_path()
    parsed(path)
    return {"path": str(path.absolute())}
