"""--control-to: scale areas so that they add up to an official projection. docs/planning.md has the method."""
