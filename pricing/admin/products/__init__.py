"""Adds the Prices tab to a product's page."""
