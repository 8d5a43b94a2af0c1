"""Files of anything but prices, such as products or accounts, which are read as price files are."""
