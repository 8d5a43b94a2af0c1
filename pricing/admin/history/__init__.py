"""The price history of a product and of a list."""
