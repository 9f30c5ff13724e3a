"""From the paths that a user gives to the bytes of each file."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

from leslie_tasks.core.causes import cause_of
from leslie_tasks.core.findings import Finding, Refusal, finding
from leslie_tasks.ingest import limits

_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
SUFFIXES = frozenset({".csv", ".tsv", ".txt", *_WORKBOOKS, ".html", ".htm", ".json", ".jsonl", ".parquet", ".pdf"})
_HIDDEN = (".", "~$", "__MACOSX")


def find_files(paths: Sequence[Path]) -> tuple[list[Path], list[Finding]]:
    """The files to read, each once. A file that is named is read whatever its suffix; a folder is searched."""
    folder_of, findings = find_files_with_folders(paths)
    return list(folder_of), findings


def find_files_with_folders(paths: Sequence[Path]) -> tuple[dict[Path, Path | None], list[Finding]]:
    """Like `find_files`, but gives for each file the folder whose search found it, or None if it was named itself."""
    files: dict[str, tuple[Path, Path | None]] = {}
    findings: list[Finding] = []
    for path in map(Path, paths):
        if os.path.isdir(path):  # noqa: PTH112 - unlike Path.is_dir, never raises
            for file in _search(path, findings):
                files.setdefault(os.path.realpath(file), (file, path))
        elif os.path.exists(path):  # noqa: PTH110
            first, _ = files.get(os.path.realpath(path), (path, None))
            files[os.path.realpath(path)] = first, None
        else:
            findings.append(finding("file-missing", file=str(path)))
    return dict(files.values()), findings


def _search(folder: Path, findings: list[Finding]) -> list[Path]:
    def unreadable(error: OSError) -> None:
        findings.append(finding("file-unreadable", file=str(error.filename), reason=cause_of(error)))

    found: list[Path] = []
    skipped: list[Path] = []
    for root, folders, names in os.walk(folder, onerror=unreadable):
        passed = [name for name in folders if name.startswith(_HIDDEN) or Path(root, name).is_symlink()]
        folders[:] = [name for name in folders if name not in passed]
        skipped += [Path(root, name) for name in passed]
        for name in names:
            file = Path(root, name)
            wanted = file.suffix.lower() in SUFFIXES and not name.startswith(_HIDDEN)
            (found if wanted else skipped).append(file)
    if skipped:
        examples = [str(file.relative_to(folder)) for file in sorted(skipped)[:5]]
        findings.append(finding("files-skipped", folder=str(folder), count=len(skipped), examples=examples))
    if not found:
        findings.append(finding("folder-empty", folder=str(folder), suffixes=sorted(SUFFIXES)))
    return sorted(found)


def read_bytes(path: Path) -> bytes:
    """The content of a file. Raises Refusal if it is too large or cannot be read."""
    path = Path(path)
    try:
        size = path.stat().st_size
        if not path.is_file():
            raise Refusal(finding("not-a-file", file=str(path)))
        limits.enforce(path.name, "bytes", size, limits.FILE_BYTES)
        return path.read_bytes()
    except OSError as error:
        raise Refusal(finding("file-unreadable", file=str(path), reason=cause_of(error))) from error
