"""Boundaries from a GeoJSON file: reading them, matching them to regions, and laying them out as a map."""
