"""Text in a CSV that a spreadsheet would run as a formula gets a leading apostrophe."""

import re

_FORMULA = r"^[=+\-@\t\r]"


def as_text(text: str) -> str:
    return "'" + text if re.match(_FORMULA, text) else text


def as_text_sql(column: str) -> str:
    return f"CASE WHEN regexp_matches({column}, '{_FORMULA}') THEN '''' || {column} ELSE {column} END"
