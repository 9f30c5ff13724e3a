"""The refresh: take in what is new or changed, and rebuild what depends on it."""
