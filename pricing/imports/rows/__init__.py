"""Reading the rows of a price file as offers."""
