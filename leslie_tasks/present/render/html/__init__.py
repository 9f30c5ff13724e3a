"""Content as one self-contained HTML file."""
