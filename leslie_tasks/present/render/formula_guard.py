"""Text in a CSV that a spreadsheet would run as a formula gets a leading apostrophe."""

import re
from typing import Any

_FORMULA = r"^[=+\-@\t\r]"


def guarded(value: Any) -> Any:
    """What is not text, such as a negative number, stays as it is."""
    return "'" + value if isinstance(value, str) and re.match(_FORMULA, value) else value


def guarded_sql(column: str) -> str:
    return f"CASE WHEN regexp_matches({column}, '{_FORMULA}') THEN '''' || {column} ELSE {column} END"
