"""The pictures and the animation."""
