"""The version that runs and models are stamped with."""

from __future__ import annotations

import hashlib
from functools import cache
from importlib import metadata
from pathlib import Path

# The parts that decide a model's figures and findings. A change elsewhere, such as to a report, rebuilds nothing.
_COMPUTING = ("model/maths", "model/methods", "model/checks", "stages")


@cache
def code_version() -> str:
    """The release, and a hash of the code that computes: `0.1.0+3fa2c1d9`."""
    digest, package = hashlib.sha256(), Path(__file__).parents[1]
    for part in _COMPUTING:
        for path in sorted((package / part).glob("*.*")):
            if path.suffix in (".py", ".toml"):
                digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    try:
        release = metadata.version("bps-leslie")
    except metadata.PackageNotFoundError:
        release = "0"
    return f"{release}+{digest.hexdigest()[:8]}"
