"""The first layer: rows read from the store, neither rounded nor worded."""
