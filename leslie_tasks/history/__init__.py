"""The past of a store: what changed between runs, its sources, and dropping superseded models."""
