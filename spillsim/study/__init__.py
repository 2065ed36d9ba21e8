"""Risk from many fires: events, winds, people and totals."""
