"""The checks within one table."""
