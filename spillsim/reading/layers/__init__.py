"""The features in a GIS file or a drawing, whatever they stand for."""
