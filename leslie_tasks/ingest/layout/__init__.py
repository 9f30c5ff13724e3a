"""From grids to cells with a meaning: a place, measure, sex, year and age class."""
