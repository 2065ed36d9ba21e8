"""The flames that stand on a footprint."""
