"""XML catalogs, read as tables with a row for each price."""
