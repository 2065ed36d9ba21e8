"""The heat on tanks, their failure and their spacing."""
