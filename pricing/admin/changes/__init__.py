"""Change sets: the list of them, and the page that is each one's preview and record."""
