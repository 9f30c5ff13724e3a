"""Input templates for a new project."""

from __future__ import annotations

from pathlib import Path

from leslie_tasks.core.shipped import data_folder


def write_templates(folder: Path) -> list[Path]:
    """Copy the templates into `folder`, and return those written. A file that is already there is left alone."""
    folder.mkdir(parents=True, exist_ok=True)
    written = []
    for template in sorted((data_folder() / "templates").glob("*.csv")):
        target = folder / template.name
        try:
            with target.open("xb") as file:
                file.write(template.read_bytes())
        except FileExistsError:
            continue
        written.append(target)
    return written
