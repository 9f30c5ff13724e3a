"""Which area a name or code means, and which areas add up to another."""
