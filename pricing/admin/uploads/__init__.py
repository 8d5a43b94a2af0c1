"""Uploading a file: sending it, correcting how it was read, and confirming it."""
