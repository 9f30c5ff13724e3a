"""Text in the statements that take no parameters."""


def sql_literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
