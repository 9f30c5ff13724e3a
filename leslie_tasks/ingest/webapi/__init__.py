"""BPS's WebAPI: naming a table, fetching it, and turning its JSON into rows."""
