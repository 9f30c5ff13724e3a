"""One Leslie matrix as a lecturer gives it: typed, pasted or in a small file. Text is read without pandas or Arrow."""
