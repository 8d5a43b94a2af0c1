"""The price grid: a list edited like a spreadsheet."""
