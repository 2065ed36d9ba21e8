"""View factors to one prism of flame, in closed form."""
