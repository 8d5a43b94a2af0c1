"""Who is calling, and what they may do."""

from django.contrib.auth.models import User
from django.http import HttpRequest
from ninja.security import HttpBearer

from pricing.models import ApiToken
from pricing.services.errors import NotAllowed
from pricing.services.tokens import find_token

VIEW_PRICES = "pricing.view_offer"
CHANGE_PRICES = "pricing.change_offer"


class Call(HttpRequest):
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
    if token.user is None:
        raise NotAllowed("This token can only ask for quotes, without explanations.")
    for permission in permissions:
        if not token.user.has_perm(permission):
            raise NotAllowed(f"This token acts as “{token.user}”, who lacks the permission {permission}.")
    return token.user


def caller(request: Call) -> User:
    return require(request.auth)
