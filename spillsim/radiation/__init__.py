"""Flame geometry and the view-factor kernel."""
