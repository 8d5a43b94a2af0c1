"""Reading the query string."""

from django.http import HttpRequest
from django.utils.http import url_has_allowed_host_and_scheme


def parameter(request: HttpRequest, name: str) -> str:
    """Without NULs, which PostgreSQL refuses to look for."""
    return request.GET.get(name, "").replace("\0", "").strip()


def way_back(request: HttpRequest) -> str:
    """The page on this site that `?next=` names, or blank."""
    address = parameter(request, "next")
    is_ours = address.startswith("/") and address.isprintable()
    return address if is_ours and url_has_allowed_host_and_scheme(address, None) else ""
