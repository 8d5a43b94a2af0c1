"""Findings: the list of them, and the page that closes a gap."""
