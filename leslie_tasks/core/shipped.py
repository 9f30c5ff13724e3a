"""Where the studies and input templates are."""

from pathlib import Path


def data_folder() -> Path:
    """The project's `data/` folder: beside the package in a checkout, inside it in a wheel."""
    package = Path(__file__).resolve().parents[1]
    return package / "_data" if (package / "_data").is_dir() else package.parent / "data"
