"""Changing offers: the edits that a change makes, and what they do to prices."""
