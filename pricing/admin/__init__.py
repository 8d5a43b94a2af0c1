"""The admin's pricing pages. Each package registers its own models."""

from pricing.admin import (
    bulk,
    changes,
    findings,
    grid,
    history,
    lists,
    offers,
    products,
    rules,
    shoppers,
    tokens,
    uploads,
)

__all__ = [
    "bulk",
    "changes",
    "findings",
    "grid",
    "history",
    "lists",
    "offers",
    "products",
    "rules",
    "shoppers",
    "tokens",
    "uploads",
]
