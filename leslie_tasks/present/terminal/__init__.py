"""Delete this folder when `leslie fetch` uses `screen.table` and `screen.findings`."""
