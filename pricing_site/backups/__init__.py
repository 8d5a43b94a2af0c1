"""Backups of the database: `keeping` has the steps, and a module for each database does them."""
