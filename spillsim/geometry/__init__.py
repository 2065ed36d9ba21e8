"""Plane shapes: outlines, footprints and their convex pieces."""
