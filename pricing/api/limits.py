"""How much one request may ask."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponseBase

from pricing.api.errors import failure
from pricing.imports.tables import limits as file_limits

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
