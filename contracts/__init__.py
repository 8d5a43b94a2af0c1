"""Who buys, and where: stores, markets, groups, accounts, customers and contracts."""
