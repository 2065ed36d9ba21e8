"""Where the fuel is, and how fast it burns, through time."""
