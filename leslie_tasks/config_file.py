"""Finding and parsing leslie.toml. It imports nothing heavy, since every command asks it where the store is."""

from __future__ import annotations

import os
import tomllib
from pathlib import Path
from typing import Any

from leslie_tasks.core.errors import LeslieError

FILE_NAME = "leslie.toml"
DEFAULT_STORE = "leslie.duckdb"


def config_path(path: Path | str | None = None) -> Path:
    """The file that is named, else LESLIE_CONFIG, else leslie.toml in the current folder."""
    found = Path(path or os.environ.get("LESLIE_CONFIG") or FILE_NAME)
    return found / FILE_NAME if found.is_dir() else found


def parsed(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except FileNotFoundError:
        raise LeslieError(f"There is no {path}. Write one with `leslie init`, or name it with --config.") from None
    except OSError as error:
        raise LeslieError(f"{path} cannot be opened: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise LeslieError(f"{path} is not UTF-8 text. Save it again as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise LeslieError(
            f"{path} is not valid TOML: {error}. Put text in quotes, and write paths with / rather than \\."
        ) from None


def beside(path: Path, relative: str) -> Path:
    """A path that the file at `path` gives: relative to that file, not to the current folder."""
    return path.parent / os.path.expanduser(relative)  # noqa: PTH111 - unlike Path.expanduser, never raises


def configured_store(path: Path | None = None) -> Path | None:
    """The store that leslie.toml names; None if there is no such file."""
    path = config_path(path)
    if not path.exists():
        return None
    store = parsed(path).get("store", DEFAULT_STORE)
    if not isinstance(store, str) or not store:
        raise LeslieError(f'{path}: store must be a path in quotes, such as store = "{DEFAULT_STORE}".')
    return beside(path, store)


def located_config() -> dict[str, str]:
    """A step of prefect.yaml. A worker starts each run in a folder of its own, so it needs the absolute path."""
    path = config_path()
    parsed(path)
    return {"path": str(path.absolute())}
