"""From a region's series to its rates and their analysis. Nothing here knows of files or of the store."""
