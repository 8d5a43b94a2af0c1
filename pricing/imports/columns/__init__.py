"""What each column of a price file means."""
