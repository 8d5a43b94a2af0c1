"""The storefront preview: the shop as a shopper would see it, for signed-in staff."""
