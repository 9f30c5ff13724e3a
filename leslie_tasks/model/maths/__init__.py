"""The mathematics: arrays in and out, regions on the first axis, no files, frames, DuckDB or Prefect."""
