"""What surrounds a change set: review, impact, decisions, jobs, undo and history."""
