"""Prefect's settings. They must be in the environment before Prefect is imported; a user's own values win."""

from __future__ import annotations

import os

NO_OUTSIDE_CALLS = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
}
QUIET = {
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",  # the server still records the logs
    "PREFECT_SERVER_LOGGING_LEVEL": "CRITICAL",
    "PREFECT_SERVER_UI_ENABLED": "false",
    "PREFECT_SERVER_EPHEMERAL_ENABLED": "true",
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "180",  # the first start builds Prefect's own database
    "PYTHONSAFEPATH": "1",  # Prefect starts `python -m`, which would import a user's own flows/ or schemas/ folder
}


def apply(values: dict[str, str]) -> None:
    for name, value in values.items():
        os.environ.setdefault(name, value)
