"""Webhooks: their addresses, secrets and deliveries."""
