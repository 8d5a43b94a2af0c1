"""Running the engine's checks over the whole shop, and keeping the stored findings current."""
