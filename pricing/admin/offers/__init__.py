"""Offers: finding them, and adding, changing and removing them one at a time."""
