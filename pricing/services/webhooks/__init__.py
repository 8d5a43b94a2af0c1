"""Sending the feed to the addresses that administrators set, signed as Standard Webhooks."""
