"""Fit on earlier counts, project to a later one, and measure the error."""
