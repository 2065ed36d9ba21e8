"""What a fire does: flux fields, zones, exposure, separation and tanks."""
