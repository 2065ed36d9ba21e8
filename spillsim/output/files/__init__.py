"""NetCDF, CSV, JSON and GeoJSON, and the folder that they go in."""
