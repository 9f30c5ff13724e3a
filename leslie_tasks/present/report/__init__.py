"""Writing HTML reports: on stored models, on a run, and on one matrix."""
