"""Stored results for people: on the terminal, as a report and as exports."""
