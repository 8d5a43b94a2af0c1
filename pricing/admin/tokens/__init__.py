"""API tokens: issuing and revoking them."""
