"""Bulk changes: the form that drafts one change for many offers."""
