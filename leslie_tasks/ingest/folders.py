"""Rules for files that are found in a folder.

A folder's name may give the date, and files on other subjects are skipped.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import accumulate
from pathlib import Path, PurePath

from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.core.request import Input
from leslie_tasks.ingest.layout.labels import subject

_CODES_OF_OTHER_SUBJECTS = frozenset({"not-population", "measure-unknown"})
# Files of these kinds may be notes or saved pages, so they need not hold a table. A CSV file or a workbook must.
_DOCUMENTS = frozenset({".txt", ".html", ".htm", ".json", ".pdf"})
_CODES_OF_NO_TABLE = frozenset({"no-table", "pdf-scan"})
_YEARBOOK = re.compile(r"dalam.angka|in.figures", re.IGNORECASE)
_KEY_FOR_SEVERAL = {"file-other-subject": "files-other-subjects", "file-own-export": "files-own-exports"}
_MOST_CHARS_OF_NAMES = 80  # in one note


def folder_names(item: Input) -> list[str]:
    """The names of the folders that hold the file, from its own up to the one that was searched.

    A response has none.
    """
    if item.data is not None:
        return []
    above = Path(item.origin).parents
    searched = Path(item.folder) if item.folder else above[0]
    within = [folder for folder in above if folder.is_relative_to(searched)] or [searched]  # it may be a link
    return [folder.name.encode(errors="replace").decode() for folder in within]


def as_skipped(item: Input, errors: Sequence[Finding]) -> Finding | None:
    """A note to replace a file's errors, if they only show that the file is not meant for us. Otherwise None."""
    codes = {error.code for error in errors}
    if codes == {"own-export"}:
        return skip_note("file-own-export", item)
    if item.folder is None or not codes:
        return None
    path = PurePath(item.name)
    is_meant_as_table = subject(path.stem, strict=False) not in (None, "other") or _YEARBOOK.search(path.stem)
    is_prose = path.suffix.lower() in _DOCUMENTS and not is_meant_as_table
    if codes <= _CODES_OF_OTHER_SUBJECTS or (codes <= _CODES_OF_NO_TABLE and is_prose):
        return skip_note("file-other-subject", item)
    return None


def skip_note(key: str, item: Input) -> Finding:
    folder = Path(item.folder or Path(item.origin).parent).name
    return finding(key, folder=folder.encode(errors="replace").decode(), file=item.name)


def merge_skip_notes(findings: Iterable[Finding]) -> list[Finding]:
    """The findings, with one note for all the files that were skipped in one folder for one reason."""
    kept: list[Finding] = []
    skipped: dict[tuple[str, str], list[Finding]] = {}
    for item in findings:
        if item.key in _KEY_FOR_SEVERAL:
            skipped.setdefault((item.key, item.details["folder"]), []).append(item)
        else:
            kept.append(item)
    for (key, folder), notes in skipped.items():
        names = [note.details["file"] for note in notes]
        together = finding(
            _KEY_FOR_SEVERAL[key], folder=folder, count=len(names), examples=_first_names(names), files=names
        )
        kept.append(together if len(notes) > 1 else notes[0])
    return kept


def _first_names(names: list[str]) -> list[str]:
    lengths = accumulate(map(len, names))
    return [name for name, length in zip(names, lengths, strict=True) if length <= _MOST_CHARS_OF_NAMES] or names[:1]
