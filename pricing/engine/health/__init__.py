"""The checks that find gaps and other faults before a shopper meets them."""
