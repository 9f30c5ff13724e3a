"""The DuckDB file: opening it safely, its format, and the rows that go in and out."""
