"""Fuels and surfaces: data files, and their loader."""
