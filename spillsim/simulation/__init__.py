"""From a scenario to the history of its pool, its flames and their fields."""
