"""Many fires: events, winds, people, workers and sweeps."""
