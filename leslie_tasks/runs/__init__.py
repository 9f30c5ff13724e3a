"""A run from start to end: its one transaction, its chunks, and storing what the stages return."""
