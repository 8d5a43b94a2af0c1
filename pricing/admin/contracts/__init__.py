"""Adds dated price rules, and their timeline, to a contract's page and file."""
