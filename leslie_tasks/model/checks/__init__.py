"""Checks of a region's series (`single_series`, `history`), of a model's rates and of its eigen-analysis.

A check is a function that yields what it saw, listed in its module's CHECKS. Those within one table belong to
ingest/cleaning.
"""
