"""Price change notices: which of each account's prices change, from what to what."""
