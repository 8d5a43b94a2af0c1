"""Throttling attempts to sign in."""

from ipaddress import ip_address
from typing import Any

from axes.backends import AxesStandaloneBackend
from django.conf import settings
from django.http import HttpRequest


class Throttle(AxesStandaloneBackend):
    """Lets code call `authenticate` with no request, as Django allows and django-axes does not."""

    def authenticate(self, request: HttpRequest | None, **credentials: Any) -> None:
        if request is not None:
            super().authenticate(request, **credentials)


def client_address(request: HttpRequest) -> str | None:
    """The address that our outermost proxy saw. Whatever is left of it in the header, the client wrote."""
    peer = request.META.get("REMOTE_ADDR") or None
    if not settings.TIERBOOK_PROXIES:
        return peer
    forwarded = request.META.get("HTTP_X_FORWARDED_FOR", "").split(",")
    try:
        return str(ip_address(forwarded[-settings.TIERBOOK_PROXIES].partition("%")[0].strip()))
    except (IndexError, ValueError):
        return peer
