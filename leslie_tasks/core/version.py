"""The version that runs, models and readings are stamped with. When it changes, they are made again."""

from __future__ import annotations

import hashlib
from functools import cache
from importlib import metadata
from pathlib import Path

_ROOT = Path(__file__).parents[2]
_PACKAGES = ("leslie_tasks", "schemas")
# These only show what is stored. All else is hashed, so that new code counts without being listed.
_PRESENTATION = ("leslie_tasks/present/", "leslie_tasks/core/wording/messages/", "leslie_tasks/_data/")
_LIBRARIES = ("duckdb", "lxml", "numpy", "pandas", "pandera", "pyarrow", "pypdfium2", "python-calamine", "xlrd")


@cache
def code_version() -> str:
    """The release, and a hash of the code and libraries that can change a reading or a model: `0.3.0+3fa2c1d9`."""
    digest = hashlib.sha256(repr([_installed(name) for name in _LIBRARIES]).encode())
    paths = (path for package in _PACKAGES for path in (_ROOT / package).rglob("*") if path.suffix in (".py", ".toml"))
    for name in sorted(path.relative_to(_ROOT).as_posix() for path in paths):
        if not name.startswith(_PRESENTATION):
            digest.update(name.encode() + (_ROOT / name).read_bytes().replace(b"\r\n", b"\n"))
    return f"{_installed('bps-leslie')}+{digest.hexdigest()[:8]}"


def _installed(distribution: str) -> str:
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return "0"
