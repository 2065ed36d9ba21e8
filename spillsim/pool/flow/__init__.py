"""The pool as a depth-averaged flow over real ground."""
