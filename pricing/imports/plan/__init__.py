"""Comparing a file's offers with the stored ones, and drafting the change set."""
