"""View factors to any number of prisms, summed numerically."""
