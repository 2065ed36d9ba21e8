"""Comparison with experiments and published calculations."""
