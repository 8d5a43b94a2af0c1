"""Adds pricing to the pages of accounts, groups, customers and price types."""
