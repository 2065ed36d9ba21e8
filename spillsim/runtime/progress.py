"""How long work reports its progress."""

from collections.abc import Callable

# Starts a progress bar from a label and a count, and returns the function that advances it.
Tracker = Callable[[str, int], Callable[[], None]]


def silently(label: str, count: int) -> Callable[[], None]:
    """A Tracker that shows nothing."""
    return lambda: None
