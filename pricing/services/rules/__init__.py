"""Price rules: storing them, reviewing them and trying them."""
