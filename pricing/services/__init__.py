"""The database around the engine."""
