"""Sampling in time, interpolation on a grid, and their tolerances."""
