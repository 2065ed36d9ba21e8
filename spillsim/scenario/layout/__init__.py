"""A site's GIS files and drawings, turned into the sections that a user would otherwise type."""
