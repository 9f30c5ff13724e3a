"""One module per stage. Each takes all the regions of a chunk at once and returns validated frames."""
