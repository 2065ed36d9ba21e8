"""Exposure, escape and named receivers."""
