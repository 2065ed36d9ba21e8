"""The flames that stand on a footprint, and the timeline of fires."""
