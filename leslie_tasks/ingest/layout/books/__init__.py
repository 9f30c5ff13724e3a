"""From the lines of a PDF to the grids of its tables, and the checks that a whole book allows. Start at `book.py`."""
