"""Escalation, separation, frequencies, and individual and societal risk."""
