"""The site's pricing settings."""
