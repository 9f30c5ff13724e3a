"""`leslie serve`: a Prefect server and a runner that keep the refresh on its schedule."""
