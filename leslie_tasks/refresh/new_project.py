"""`leslie init`: a folder that is ready for a refresh."""

from __future__ import annotations

from pathlib import Path

from leslie_tasks import config_file
from leslie_tasks.core.causes import cause_of
from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.messages import Message
from leslie_tasks.core.replacing import write_new
from leslie_tasks.core.shipped import data_folder


def init_project(folder: Path) -> list[Path]:
    """Write leslie.toml, inbox/ and templates/ where they are missing. Returns what was made."""
    config, inbox, made = folder / config_file.FILE_NAME, folder / "inbox", []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if not (config.exists() or config.is_symlink()):
            write_new(config, Path(__file__).with_name("config_template.toml").read_bytes())
            made.append(config)
        if not inbox.is_dir():
            inbox.mkdir()
            made.append(inbox)
        return made + write_templates(folder / "templates")
    except OSError as error:
        raise LeslieError(Message("project-not-made", folder=folder, cause=cause_of(error))) from None


def write_templates(folder: Path) -> list[Path]:
    """Copy the templates into `folder`, and return those written. A file that is already there is left alone."""
    folder.mkdir(parents=True, exist_ok=True)
    written = []
    for template in sorted((data_folder() / "templates").glob("*.csv")):
        target = folder / template.name
        try:
            write_new(target, template.read_bytes())
        except FileExistsError:
            continue
        written.append(target)
    return written
