"""Text boxes that take a code, and suggest codes from the server as you type."""

from typing import Any, NamedTuple

from django import forms
from django.db.models import Model
from django.http import HttpRequest, JsonResponse

from catalog.models import Category, Product, Unit
from contracts import models as contracts
from pricing import models
from pricing.admin.pages import link, parameter, staff_view
from pricing.services.data.codes import code_of, search

MOST = 15


class Source(NamedTuple):
    model: type[Model]
    permission: str = "pricing.view_offer"


SOURCES = {
    "list": Source(models.PriceList),
    "product": Source(Product),
    "category": Source(Category),
    "unit": Source(Unit),
    "market": Source(contracts.Market),
}
AUDIENCES = {
    "group": Source(contracts.CustomerGroup, "contracts.view_customergroup"),
    "account": Source(contracts.Account, "contracts.view_account"),
    "customer": Source(contracts.Customer, "contracts.view_customer"),
}


class SuggestInput(forms.TextInput):
    """`kind` is a key of `SOURCES`, or "audience". The page must load suggest.js."""

    def __init__(self, kind: str, **attrs: str) -> None:
        super().__init__({"autocomplete": "off", "data-kind": kind, **attrs})

    def build_attrs(self, *args: Any, **kwargs: Any) -> dict[str, Any]:
        return super().build_attrs(*args, **kwargs) | {"data-suggest": link("pricing:suggest")}


@staff_view("pricing.view_offer")
def suggest(request: HttpRequest) -> JsonResponse:
    """`[code, name]` pairs. Any `kind` that is not built in is taken for a price type."""
    kind, text = parameter(request, "kind"), parameter(request, "q")
    if kind in SOURCES:
        found = _search(request, SOURCES[kind], text)
    elif kind == "audience":
        found = _audiences(request, text)
    else:
        found = _codes(request, kind.removeprefix("audience:"), text)
    return JsonResponse({"suggestions": found})


def _audiences(request: HttpRequest, text: str) -> list[tuple[str, str]]:
    kind, colon, code = text.partition(":")
    price_types = contracts.PriceType.objects.values_list("code", flat=True)[:MOST]
    kinds = [kind] if colon else [*AUDIENCES, *price_types]
    found = (
        (f"{each}:{match}", name)
        for each in kinds
        for match, name in _codes(request, each, code if colon else text)
    )
    return list(found)


def _codes(request: HttpRequest, kind: str, text: str) -> list[tuple[str, str]]:
    if kind in AUDIENCES:
        return _search(request, AUDIENCES[kind], text)
    held = contracts.PriceCode.objects.filter(price_type__code=kind, code__icontains=text).order_by("code")
    return [(code, "") for code in held.values_list("code", flat=True).distinct()[:MOST]]


def _search(request: HttpRequest, source: Source, text: str) -> list[tuple[str, str]]:
    if not request.user.has_perm(source.permission):
        return []
    found: list[Any] = search(source.model._default_manager.all(), text, most=MOST)
    return [(code_of(each), each.name) for each in found]
