"""Checks across a region's figures (`history`, `figures`) and on a model (`rates`, `results`).

A check is a function that yields what it saw. To add one, write it, list it in its module's CHECKS and word its
finding in `messages/`. Checks within one table belong to the reader.
"""
