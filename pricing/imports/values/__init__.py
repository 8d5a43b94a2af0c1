"""Numbers, dates and ranges of quantities, read from cells in the notation of their file."""
