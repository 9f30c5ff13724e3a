"""`leslie export`: the stages as data files, workbooks, LaTeX and pictures."""
