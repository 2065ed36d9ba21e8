"""How much of a flame shows past walls, buildings and tanks."""
