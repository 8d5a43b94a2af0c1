"""What the dashboard and the pages of lists, stores and contracts show. Nothing here writes."""
