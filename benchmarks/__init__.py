"""Measurements of accuracy and speed. They are run by hand, and their figures stand in docs/."""
