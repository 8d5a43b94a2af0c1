"""The page on which an account's or a group's price sheet is asked for."""
