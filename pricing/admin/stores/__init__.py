"""Adds assigned lists and the tree of contracts to a store's page."""
