"""Prefect flows and the `leslie` command: order and wiring, no logic."""

from flows import prefect_env

prefect_env.apply(prefect_env.NO_OUTSIDE_CALLS)
