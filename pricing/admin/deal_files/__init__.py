"""The page from which the terms of many deals are exported and uploaded as one spreadsheet."""
