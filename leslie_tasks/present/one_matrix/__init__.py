"""`leslie analyse`: one matrix, worked through on screen, as JSON or as a report. Nothing is stored."""
