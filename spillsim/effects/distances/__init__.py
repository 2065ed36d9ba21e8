"""Hazard distances, separations and envelopes."""
