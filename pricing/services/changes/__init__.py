"""Change sets: drafting, approving, applying and undoing them, their effect, and their history."""
