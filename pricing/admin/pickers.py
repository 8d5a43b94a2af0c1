"""Pickers: text boxes that hold a code, and search for it by code or name as the user types.

Each route differs only in what it searches, who may ask, and the names in its answer.
"""

from collections.abc import Callable
from operator import attrgetter
from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db.models import Model, QuerySet
from django.db.models.functions import Length
from django.http import Http404, HttpRequest, JsonResponse
from django.urls import reverse_lazy

from catalog.models import Unit
from catalog.search import exact_first
from contracts.audiences import ACCOUNT, CUSTOMER, GROUP, Audience
from contracts.models import Customer, PriceCode, PriceType
from pricing.admin.pages import View, may_see, parameter, signed_in, staff_view
from pricing.models import PriceList
from pricing.services.data.codes import MODELS, code_of, search
from pricing.services.sight import visible

MOST, MOST_OF_A_KIND = 20, 15
MOST_CUSTOMERS, MOST_OTHER_SHOPPERS = 12, 4

Matches = list[tuple[str, str]]
"""Codes with their names."""


class Picker(forms.TextInput):
    """A box that picker.js makes search `route` for things of one `kind`.

    Enter takes the first match. With `as_typed`, it sends the form with what was typed instead.
    """

    def __init__(
        self,
        kind: str,
        placeholder: str = "",
        *,
        route: str = "search-codes",
        as_typed: bool = False,
        **attrs: str,
    ) -> None:
        search = {
            "data-picker": kind,
            "data-search": reverse_lazy(f"pricing:{route}"),
            "data-as-typed": as_typed,
        }
        super().__init__({"placeholder": placeholder, **search, **attrs})


def offer_picker(kind: str, placeholder: str = "", **attrs: str) -> Picker:
    """A picker for one of an offer's fields, which works for anyone who may view offers."""
    return Picker(kind, placeholder, route="suggest", as_typed=True, **attrs)


def search_view(
    find: Callable[[User, str, str], Matches],
    key: str,
    fields: tuple[str, ...] = (),
    *,
    needs: tuple[str, ...] = (),
    most: int = 0,
) -> View:
    """The view that answers a picker with what `find` gives for the user, `kind` and `q`.

    The matches go under `key`, as pairs or else as objects with these `fields`. With `most`, the answer
    stops at that many and says whether there are `more`.
    """

    @staff_view(*needs)
    def answer(request: HttpRequest) -> JsonResponse:
        found = find(signed_in(request), parameter(request, "kind"), parameter(request, "q")[:200])
        rows = [dict(zip(fields, match, strict=True)) if fields else match for match in found[: most or None]]
        return JsonResponse({key: rows, **({"more": len(found) > most} if most else {})})

    return answer


def records(user: User, kind: str, text: str) -> Matches:
    """Things of any kind whose pages the user may see."""
    model = MODELS.get(kind or "list")
    if model is None:
        raise Http404
    if not may_see(user, model):
        raise PermissionDenied
    return _matches(visible(model._default_manager.all(), user), text, MOST + 1, str)


def offer_fields(user: User, kind: str, text: str) -> Matches:
    """What an offer can name. Any `kind` that is not built in is taken for a price type."""
    if kind in ("list", "product", "category", "market", "unit"):
        model: type[Model] = MODELS.get(kind, Unit)
        return _matches(visible(model._default_manager.all(), user), text, MOST_OF_A_KIND)
    if kind != "audience":
        return _audience_codes(user, kind.removeprefix("audience:"), text)
    price_types = PriceType.objects.values_list("code", flat=True)[:MOST_OF_A_KIND]
    kinds = [GROUP, ACCOUNT, CUSTOMER, *price_types]
    if ":" in text:
        kind, text = Audience.parse(text)
        kinds = [kind]
    return [
        (str(Audience(each, code)), name)
        for each in kinds
        for code, name in _audience_codes(user, each, text)
    ]


def lists_to_upload_to(user: User, kind: str, text: str) -> Matches:
    lists = PriceList.objects.filter(provider="").order_by(Length("code") if text else "name", "code")
    return _matches(visible(lists, user), text, MOST)


def may_search_shoppers(user: User) -> bool:
    return user.has_perm("contracts.view_customer") or user.has_perm("pricing.view_offer")


def shoppers(user: User, kind: str, text: str) -> Matches:
    """Whom the preview can shop as: customers, then accounts and groups as audiences."""
    if not may_search_shoppers(user):
        raise PermissionDenied
    customers = Customer.objects.select_related("account")
    found = [
        (each.username, " · ".join(filter(None, (each.name, str(each.account or "")))))
        for each in search(customers, text, most=MOST_CUSTOMERS, also_in=("account__code", "account__name"))
    ]
    for kind in (ACCOUNT, GROUP):
        rows, code = MODELS[kind]._default_manager.all(), text.removeprefix(str(Audience(kind)))
        others = _matches(rows, code, MOST_OTHER_SHOPPERS, str)
        found += [(str(Audience(kind, code)), f"Anyone in {name}") for code, name in others]
    return found


def _audience_codes(user: User, kind: str, text: str) -> Matches:
    if kind in (GROUP, ACCOUNT, CUSTOMER):
        model = MODELS[kind]
        allowed = user.has_perm(f"contracts.view_{model._meta.model_name}")
        return _matches(model._default_manager.all(), text, MOST_OF_A_KIND) if allowed else []
    held = PriceCode.objects.filter(price_type__code=kind, code__matches=text)
    held = exact_first(held.order_by("code"), text, ["code"])
    return [(code, "") for code in held.values_list("code", flat=True).distinct()[:MOST_OF_A_KIND]]


def _matches(
    rows: QuerySet[Any], text: str, most: int, name: Callable[[Any], str] = attrgetter("name")
) -> Matches:
    return [(code_of(each), name(each)) for each in search(rows, text, most=most)]


search_codes = search_view(records, "results", ("code", "name"), most=MOST)
suggest = search_view(offer_fields, "suggestions", needs=("pricing.view_offer",))
upload_lists = search_view(lists_to_upload_to, "lists", ("code", "name"), needs=("pricing.change_offer",))
search_shoppers = search_view(shoppers, "results", ("value", "label"))
