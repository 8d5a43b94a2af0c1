"""The report of who buys what under a given margin."""
