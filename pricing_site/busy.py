"""Turning a writer away while the database is busy, in plain words and with all that they sent."""

import re
from typing import Any

from django.conf import settings
from django.contrib.sessions.middleware import SessionMiddleware
from django.db import OperationalError
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.template.loader import render_to_string
from django.utils.cache import add_never_cache_headers

from pricing.services.data.turns import RETRY_SECONDS, Places, Turn, is_busy
from pricing_site.probe import Handler
from pricing_site.server.gunicorn import WRITERS

NOT_SAVED = (
    "Not saved: Tierbook is busy with another change, such as a large import. "
    "What you typed is still here: try again in a moment."
)
_PASSWORD = re.compile(r"(old_|new_)?password\d?")
_places = Places(WRITERS)


class TakingTurns:
    """Middleware that gives each request a `Turn`, and answers one that has given up."""

    def __init__(self, get_response: Handler) -> None:
        self.get_response = get_response

    def __call__(self, request: Any) -> HttpResponseBase:
        with Turn(_places) as request.turn:
            return self.get_response(request)

    def process_view(self, request: Any, *view: Any) -> HttpResponse | None:
        """Signing in takes its place first, or hashing a crowd's passwords would hold the threads."""
        if _is_signing_in(request):
            try:
                request.turn.take_place()
            except OperationalError:
                return _turn_away(request)
        return None

    def process_exception(self, request: Any, error: Exception) -> HttpResponse | None:
        return _turn_away(request) if _gave_up(request, error) else None


class Sessions(SessionMiddleware):
    """Django's sessions, which are saved after the view, out of the sight of `process_exception`."""

    def process_response(self, request: HttpRequest, response: Any) -> Any:
        try:
            return super().process_response(request, response)
        except Exception as error:
            if not _gave_up(request, error):
                raise
            return _turn_away(request) if request.method == "POST" else response


def _gave_up(request: Any, error: Exception) -> bool:
    return is_busy(error) and not request.turn.has_written


def _is_signing_in(request: HttpRequest) -> bool:
    route = request.resolver_match
    return request.method == "POST" and route is not None and route.view_name == settings.LOGIN_URL


def _turn_away(request: HttpRequest) -> HttpResponse:
    """A script gets a `refusal` to show. A browser gets a page that can send the same form again."""
    if request.content_type == "application/json":
        response: HttpResponse = JsonResponse({"refusal": NOT_SAVED}, status=503)
    else:
        response = HttpResponse(render_to_string("503.html", _what_was_sent(request)), status=503)
    response["Retry-After"] = RETRY_SECONDS
    response["X-Frame-Options"] = "DENY"
    add_never_cache_headers(response)
    return response


def _what_was_sent(request: HttpRequest) -> dict[str, Any]:
    """The form with its own CSRF token, so that a forged one stays invalid. No page may hold a password."""
    fields = [(name, value) for name, values in request.POST.lists() for value in values]
    return {
        "is_form": request.method == "POST",
        "is_signing_in": _is_signing_in(request),
        "fields": [(name, value) for name, value in fields if not _PASSWORD.fullmatch(name)],
        "passwords": [name for name, _ in fields if _PASSWORD.fullmatch(name)],
        "files": request.FILES.dict(),
    }
