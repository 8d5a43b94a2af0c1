"""Promotions: drafting one as a change set, and saying whom it misses."""
