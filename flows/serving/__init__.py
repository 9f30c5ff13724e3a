"""Prefect's processes: the temporary server of a run, and the server and runner of `leslie serve`."""
