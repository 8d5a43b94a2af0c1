"""What is sold: categories, products, variants and units."""
