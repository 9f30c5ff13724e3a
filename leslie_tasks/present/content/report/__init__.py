"""The pages of a report. Word, LaTeX and `leslie show` take their tables from here too."""
