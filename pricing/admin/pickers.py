"""A form field that searches for a thing on the server, and holds its code."""

from typing import Any

from django import forms
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, JsonResponse
from django.urls import reverse

from pricing.admin.pages import may_see, signed_in, staff_view
from pricing.services.data.codes import MODELS, code_of, search

SUGGESTED = 20


class Picker(forms.TextInput):
    """picker.js makes it search. Without that, it takes a typed code."""

    def __init__(self, kind: str, placeholder: str = "") -> None:
        super().__init__({"data-picker": kind, "placeholder": placeholder})

    def build_attrs(self, *args: Any, **kwargs: Any) -> dict[str, Any]:
        return super().build_attrs(*args, **kwargs) | {"data-search": reverse("pricing:search-codes")}


@staff_view()
def search_codes(request: HttpRequest) -> JsonResponse:
    kind = request.GET.get("kind", "list")
    if kind not in MODELS:
        raise Http404
    if not may_see(signed_in(request), MODELS[kind]):
        raise PermissionDenied
    found = search(MODELS[kind]._default_manager.all(), request.GET.get("q", ""), most=SUGGESTED + 1)
    results = [{"code": code_of(each), "name": str(each)} for each in found[:SUGGESTED]]
    return JsonResponse({"results": results, "more": len(found) > SUGGESTED})
