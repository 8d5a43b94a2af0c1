"""Saving what decides a price besides offers: lists, assignments and the site's settings."""
