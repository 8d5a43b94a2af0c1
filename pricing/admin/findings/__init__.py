"""Findings: the list of them, its export, and checking on request."""
