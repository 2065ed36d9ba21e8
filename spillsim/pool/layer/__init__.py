"""The pool as a layer of uniform depth on level ground."""
