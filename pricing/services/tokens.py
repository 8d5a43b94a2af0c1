"""Issuing and recognising API tokens."""

import hashlib
import secrets

from django.contrib.auth.models import User

from pricing import models
from pricing.services.errors import NotAllowed


def issue_token(token: models.ApiToken, *, issuer: User) -> str:
    """Save a new token, and give its secret, which cannot be had again."""
    if fault := issuing_fault(token.user, issuer=issuer):
        raise NotAllowed(fault)
    secret = f"tb_{secrets.token_urlsafe(32)}"
    token.digest, token.prefix = _digest(secret), secret[:9]
    token.save()
    return secret


def issuing_fault(user: User | None, *, issuer: User) -> str | None:
    """Why `issuer` cannot have a token that acts as `user`."""
    if user is None:
        return None
    if not user.is_active:
        return f"“{user}” is not active, so the token would not work."
    outranks = user.is_superuser and not issuer.is_superuser
    if outranks or not issuer.has_perms(user.get_all_permissions()):
        return f"“{user}” may do things that you may not, so you cannot make a token for them."
    return None


def find_token(secret: str) -> models.ApiToken | None:
    """The token, if it works. No time of last use is written, since on SQLite that waits for imports."""
    try:
        token = models.ApiToken.objects.get(digest=_digest(secret), revoked_at=None)
    except models.ApiToken.DoesNotExist:
        return None
    return token if token.user is None or token.user.is_active else None


def _digest(secret: str) -> str:
    """What is stored of a secret. A secret of 256 random bits needs no salt and no slow hash."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
