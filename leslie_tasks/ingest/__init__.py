"""From a file or a response to clean figures that remember their cell."""
