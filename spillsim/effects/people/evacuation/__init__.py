"""The way of least dose, from every place and at every time."""
