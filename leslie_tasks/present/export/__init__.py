"""`leslie export`: stored results as data files, workbooks, Word, LaTeX and pictures."""
