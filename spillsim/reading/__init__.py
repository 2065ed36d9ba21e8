"""Files, tables, units and names, as people write them. It knows nothing of fires."""
