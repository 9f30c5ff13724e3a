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
}
# Nobody watches a temporary server, so it may write in batches. It writes the last as it stops.
TEMPORARY_SERVER = {
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE": "500",
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "30",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_BATCH_SIZE": "500",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_FLUSH_INTERVAL": "30",
}
_LOOPBACK = ("127.0.0.1", "localhost", "::1")


def apply(values: dict[str, str]) -> None:
    """Set the environment variables that the user has not set."""
    for name, value in values.items():
        os.environ.setdefault(name, value)


def bypass_proxy_on_loopback() -> None:
    """Keep calls to this machine away from the user's proxy, where Prefect would send them.

    Other calls still use it.
    """
    from urllib.request import getproxies

    proxies = getproxies()
    exempt = [host.strip() for host in proxies.pop("no", "").split(",") if host.strip()]
    if proxies and exempt != ["*"]:
        # Python no longer asks Windows or macOS for their proxies once any such variable is set.
        apply({f"{scheme}_proxy": address for scheme, address in proxies.items()})
        os.environ["no_proxy"] = os.environ["NO_PROXY"] = ",".join(dict.fromkeys([*exempt, *_LOOPBACK]))
