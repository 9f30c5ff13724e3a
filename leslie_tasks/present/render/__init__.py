"""The third layer: one renderer for each format. A renderer lays content out, and never computes or rounds it."""

MAKER = "bps-leslie"  # written in a file's properties, so that a run can recognise the product's own exports
