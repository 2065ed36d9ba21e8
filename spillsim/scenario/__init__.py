"""The schema, units, and reading files as people save them."""
