"""The stages `load` and `clean`: file, grid of cells, figures that remember their cell, checks within a table."""
