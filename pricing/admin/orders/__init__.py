"""The files of past orders that have been loaded."""
