"""Scaling projections so that they add up: to their parent's projection, or to an official one.

`targets.Scaling` is what the stages use. `to_parent` serves --control-to-parent, and the other modules serve
--control-to. docs/planning.md describes the method.
"""
