"""Content as a LaTeX document."""
