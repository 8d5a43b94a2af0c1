"""Who is calling, what they may do, and how much one request may ask."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponseBase
from ninja.security import HttpBearer

from pricing.api.errors import failure
from pricing.imports.tables import limits as file_limits
from pricing.models import ApiToken
from pricing.services.errors import NotAllowed
from pricing.services.tokens import find_token

VIEW_PRICES = "pricing.view_offer"
CHANGE_PRICES = "pricing.change_offer"


class TokenRequest(HttpRequest):
    """A request that has passed `Token`."""

    auth: ApiToken


class Token(HttpBearer):
    """Admits a working token whose user has all of `permissions`; with none, a quote-only token too."""

    def __init__(self, *permissions: str) -> None:
        super().__init__()
        self.permissions = permissions

    def authenticate(self, request: HttpRequest, token: str) -> ApiToken | None:
        found = find_token(token.strip())
        if found and self.permissions:
            require(found, *self.permissions)
        return found


def require(token: ApiToken, *permissions: str) -> User:
    """The user that `token` acts as, who must have all of `permissions`."""
    if token.user is None:
        raise NotAllowed("This token can only ask for quotes, without explanations.")
    for permission in permissions:
        if not token.user.has_perm(permission):
            raise NotAllowed(f"This token acts as “{token.user}”, who lacks the permission {permission}.")
    return token.user


def caller(request: TokenRequest) -> User:
    return require(request.auth)


MB = file_limits.MB
MAX_JSON_BYTES = 2 * MB
MAX_UPLOAD_BYTES = file_limits.MAX_BYTES + MB
"""The largest file, with room for the form around it."""
MAX_LINES = 5_000
"""Of quote lines, offers, ids or products."""
MAX_QUOTES = 100
MAX_PAGE = 1_000

View = Callable[..., HttpResponseBase]


def limit_body(most: int) -> Callable[[View], View]:
    """Refuse by the declared length, before anything is read."""

    def decorate(view: View) -> View:
        @wraps(view)
        def limited(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
            length = request.headers.get("Content-Length", "")
            if length.isdecimal() and int(length) > most:
                return failure(413, f"The body is larger than the limit of {most // MB} MB.")
            if not length and "Transfer-Encoding" in request.headers:
                return failure(411, "Send the body with a Content-Length, not in chunks.")
            return view(request, **arguments)

        return limited

    return decorate
