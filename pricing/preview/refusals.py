"""What becomes of an address that cannot be shown: it is mended, or its page says how to mend it."""

from collections.abc import Callable, Iterator, Mapping
from datetime import timedelta
from functools import wraps
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.http import urlencode
from django.views.decorators.http import require_safe

from contracts.dates import show_moment
from pricing import models
from pricing.admin.pages import Link, View, link, staff_view
from pricing.preview.shopper_bar import SHOPPER_KEYS, ShopperChoice
from pricing.preview.storefront import RIVAL_PREFIX, SOURCE_KEYS, Storefront
from pricing.services.data import objects
from pricing.services.data.database import among
from pricing.services.data.objects import ObjectTable
from pricing.services.data.versions import DraftedShop, HistoryUnknown, ShopVersion
from pricing.services.errors import NotAllowed, NotFound, Refusal

_SHOPPER_CODES: dict[str, ObjectTable[Any]] = {
    "store": objects.STORES,
    "market": objects.MARKETS,
    "customer": objects.CUSTOMERS,
    "contract": objects.CONTRACTS,
}
_PAGE_CODES: dict[str, ObjectTable[Any]] = {
    "list": objects.PRICE_LISTS,
    "category": objects.CATEGORIES,
    "sku": objects.PRODUCTS,
}


def shop_view(view: Callable[..., HttpResponseBase]) -> View:
    """Make a view of a function that takes a `Storefront`. A refusal gets a page on which to mend it."""

    @wraps(view)
    def answer(request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        storefront = Storefront(request)
        try:
            storefront.open()
            return view(storefront, **kwargs)
        except (Refusal, PermissionDenied, Http404) as problem:
            if isinstance(problem, NotFound | NotAllowed) and (codes := dict(_other_codes(storefront))):
                return redirect(_address(request, codes))
            status = {PermissionDenied: 403, Http404: 404}.get(type(problem), 200)
            context = {"problem": str(problem), "ways_out": list(_ways_out(request))}
            if isinstance(problem, HistoryUnknown):
                context["ways_out"] = list(_ways_to_the_known(storefront, problem, kwargs.get("pk")))
                return storefront.render("problem", "The prices of that time are not known", context)
            return storefront.render("problem", "This cannot be shown", context, status=status)

    return staff_view()(require_safe(answer))


def _other_codes(storefront: Storefront) -> Iterator[tuple[str, str]]:
    """The parameters that name something by a code of another time, each with the code that it has here."""
    named: list[tuple[ShopperChoice, str, ObjectTable[Any], str]] = [
        (side, side.prefix + name, table, side.values[name])
        for side in storefront.sides
        for name, table in _SHOPPER_CODES.items()
    ]
    named += [(storefront.choice, name, table, storefront.text(name)) for name, table in _PAGE_CODES.items()]
    for side, parameter, table, code in named:
        if code and (other := _code_in(side.version, table, code)):
            noun, when = table.section.label, " until the draft is applied" if storefront.drafted else ""
            had = f"had the code “{other}” at {side.when}" if side.past else f"has the code “{other}”{when}"
            messages.info(storefront.request, f"The {noun} “{code}” {had}.")
            yield parameter, other


def _code_in(version: ShopVersion, table: ObjectTable[Any], code: str) -> str | None:
    """The other code by which `version` has the object that has, last had or is to have this one."""
    if version.find(table, [code]):
        return None
    if isinstance(version, DraftedShop) and (present := version.objects.new_codes[table.model].get(code)):
        other: str | None = present
    else:
        changes = models.ObjectChange.objects.filter(section=table.section, key_before__in=among([code]))
        former = changes.exclude(applied_at=None).order_by("-applied_at").values_list("object_id", flat=True)
        ids = [stored.id for stored in table.by_key([code]).values()] or list(former[:1])
        other = version.key_of(table, ids[0] or 0) if ids else None
    return other if other and version.find(table, [other]) else None


def _ways_out(request: HttpRequest) -> Iterator[Link]:
    """For each value in the address that may be at fault, the address without it."""
    for key, value in request.GET.dict().items():
        if value and (name := key.removeprefix(RIVAL_PREFIX)) in (*SHOPPER_KEYS, *SOURCE_KEYS, "category"):
            yield Link(
                f"Without {'date' if name == 'at' else name} “{value}”", _address(request, {key: None})
            )


def _ways_to_the_known(
    storefront: Storefront, unknown: HistoryUnknown, product: int | None
) -> Iterator[Link]:
    request, date = storefront.request, storefront.sides[-1].prefix + "at"
    next_minute = timezone.localtime(unknown.since + timedelta(minutes=1))
    first = _address(request, {date: f"{next_minute:%Y-%m-%dT%H:%M}"})
    yield Link(f"The earliest known prices, of {show_moment(next_minute)}", first)
    yield Link("Today’s prices", _address(request, {date: "" if storefront.rival else None}))
    if product and storefront.sees_offers:
        yield Link("This product’s price history", link("pricing:product-history", product))


def _address(request: HttpRequest, changes: Mapping[str, str | None]) -> str:
    """The request's own, with other values for some parameters. None leaves one out."""
    query = {**request.GET.dict(), **changes}
    return f"{request.path}?{urlencode({key: value for key, value in query.items() if value is not None})}"
