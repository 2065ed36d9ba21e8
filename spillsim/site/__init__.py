"""What stands on a site before the accident, and where a leak falls on it."""
