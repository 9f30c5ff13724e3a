"""Mortality, fertility and migration: the parts that the methods are put together from."""
