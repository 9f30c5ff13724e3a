"""The second layer: what a document says, rounded and worded, as the tables, charts and sentences of `parts`."""
