"""Checks of a region's series (`single_series`, `history`), of a model's rates and of its eigen-analysis.

A check is a function that yields the faults it finds, and is listed in its module's CHECKS. docs/checks.md gives every
limit. The checks within one table belong to ingest/cleaning.
"""
