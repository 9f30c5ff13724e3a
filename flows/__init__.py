"""Prefect flows and the `leslie` command: order and wiring, no logic."""
