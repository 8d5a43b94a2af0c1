"""Signing in: the way to its page, and throttling the attempts."""

from ipaddress import ip_address
from typing import Any

from axes.backends import AxesStandaloneBackend
from django.conf import settings
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import resolve_url

from pricing_site.probe import Handler
from pricing_site.server.gunicorn import limit_request_line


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


def keep_sign_in_reachable(get_response: Handler) -> Handler:
    """Middleware that drops the way back from a redirect to sign in, where it is too long for the server."""

    def respond(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        target = response.get("Location", "")
        if len(f"POST {target} HTTP/1.1") > limit_request_line:
            page = target.partition("?")[0]
            if page == resolve_url(settings.LOGIN_URL):
                response["Location"] = page
        return response

    return respond
