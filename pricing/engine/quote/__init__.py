"""Finding a price: from a shopper and a product to the charge, the tier table and the explanation."""
