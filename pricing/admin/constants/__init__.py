"""Constants: the named numbers that rules' formulas share."""
