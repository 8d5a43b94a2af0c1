"""Deals: contracts with their discounts and net prices, made, tried out and renewed as one thing."""
