"""Each kind of thing that harms, and the timeline that holds those of one accident."""
