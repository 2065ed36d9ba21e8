"""The schema: a module for each group of sections."""
