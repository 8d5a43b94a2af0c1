"""Uploading prices, downloading them, and following a job."""
