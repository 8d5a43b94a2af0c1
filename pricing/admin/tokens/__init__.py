"""API tokens: issuing and revoking them."""

from pricing.admin.tokens.tokens import ApiTokenAdmin

__all__ = ["ApiTokenAdmin"]
