"""The page that closes a gap in one click."""
