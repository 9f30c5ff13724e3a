"""What --out and --format ask for: one file, or a folder of several formats."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from leslie_tasks.core.errors import UsageError
from leslie_tasks.core.messages import Message
from leslie_tasks.present.export.data_files import STAGES

FORMATS = ("csv", "parquet", "xlsx", "docx", "latex", "png", "svg")
PICTURES = ("png", "svg")
_FILES = {".docx": "docx", ".xlsx": "xlsx", ".csv": "csv", ".parquet": "parquet", ".tex": "latex"}
_MAP_FILES = {f".{form}": form for form in PICTURES}
_SUFFIX = re.compile(r"\.\d*[a-z][a-z\d]*")  # "Kab. Bogor" and "2025.06" have none


@dataclass(frozen=True)
class Target:
    folder: Path
    formats: Sequence[str]
    file: str | None = None  # its name, if one file is asked for


def target_of(out: Path, formats: Sequence[str], views: Sequence[str], has_map: bool) -> Target:
    if unknown := set(formats) - {*FORMATS, "all"}:
        raise UsageError(Message("export-format-unknown", format=unknown.pop(), formats=FORMATS))
    if unknown := set(views) - set(STAGES):
        raise UsageError(Message("export-view-unknown", view=unknown.pop(), views=STAGES))
    suffix = out.suffix.lower()
    form = (_FILES | _MAP_FILES if has_map else _FILES).get(suffix)
    if out.is_dir() or not (out.exists() or _SUFFIX.fullmatch(suffix)):
        return Target(out, FORMATS if "all" in formats else formats or ([] if has_map else ["csv"]))
    if form is None:
        raise UsageError(Message("export-suffix-unknown", out=out, suffixes=list(_FILES)))
    if set(formats) - {form}:
        raise UsageError(Message("export-one-format", out=out, format=form))
    if form in ("csv", "parquet") and len(set(views)) > 1:
        raise UsageError(Message("export-one-view", out=out))
    if has_map and form not in ("docx", *PICTURES):
        raise UsageError(Message("export-no-map", out=out))
    return Target(out.parent, [form], out.name)
