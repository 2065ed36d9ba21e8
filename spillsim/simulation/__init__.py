"""One run: its frames, its grid and its dataset."""
