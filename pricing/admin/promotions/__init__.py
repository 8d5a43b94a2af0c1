"""The form for a new promotion."""
