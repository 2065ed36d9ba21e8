"""Tables for people, and the HTML report."""
