"""Long work that a worker does: running it, watching it, and clearing up after it."""
