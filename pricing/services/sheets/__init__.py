"""Price sheets: what one shopper pays for every product."""
