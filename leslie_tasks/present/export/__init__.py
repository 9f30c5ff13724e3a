"""`leslie export`: the stages as data files, workbooks, LaTeX and pictures."""

MAKER = "bps-leslie"  # in a file's properties; a run knows the product's own exports by it
