"""Content as a Word document."""
