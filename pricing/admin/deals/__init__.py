"""The deal page, on which a contract's dates, discounts and net prices are typed, and renewing."""
