"""What the banner says of a draft: where in the shop it shows, and whether it still fits."""

from collections.abc import Iterator, Mapping
from itertools import chain, islice
from typing import NamedTuple

from contracts.audiences import ACCOUNT, GROUP, Audience
from pricing.admin.pages import Link, link
from pricing.models import Section
from pricing.services.data import objects
from pricing.services.data.versions import DraftedShop
from pricing.services.errors import some

MOST_PLACES = 6


class DraftNotice(NamedTuple):
    """Links to the first few things that a draft creates or changes, and what has changed under it."""

    places: list[Link]
    overtaken: str


def draft_notice(shop: DraftedShop, query: Mapping[str, str]) -> DraftNotice:
    """`query` has the shopper, who stays for a product or a list. Another shopper keeps only the date."""
    kept = {"draft": shop.change_set.pk, "at": query.get("at")}
    shoppers = (Link(text, link("preview:home", **kept, **own)) for text, own in _shoppers(shop))
    places = islice(chain(shoppers, _products_and_lists(shop, query)), MOST_PLACES)
    return DraftNotice(list(places), some(sorted(shop.overtaken)))


def _shoppers(shop: DraftedShop) -> Iterator[tuple[str, dict[str, str | None]]]:
    """Each in words, with the parameters that choose them."""
    few = shop.objects.few
    for contract in few(objects.CONTRACTS):
        entitled = min(contract.audiences, default=None)
        yield f"the contract “{contract.label}”", {"store": contract.store, "audience": entitled}
    for customer in few(objects.CUSTOMERS):
        yield f"the customer “{customer.label}”", {"customer": customer.username}
    for account in few(objects.ACCOUNTS):
        yield f"the account “{account.label}”", {"audience": str(Audience(ACCOUNT, account.code))}
    for store in few(objects.STORES):
        yield f"the store “{store.label}”", {"store": store.code}
    for each in few(objects.ASSIGNMENTS):
        kind, code = (ACCOUNT, each.account) if each.account else (GROUP, each.group)
        if code or each.store:
            audience = code and str(Audience(kind, code))
            yield f"the {each.label[0].lower()}{each.label[1:]}", {"store": each.store, "audience": audience}
    for currency in dict.fromkeys(rate.currency for rate in few(objects.RATES)):
        yield f"prices in {currency}", {"currency": currency}


def _products_and_lists(shop: DraftedShop, query: Mapping[str, str]) -> Iterator[Link]:
    draft = shop.change_set
    if draft.object_counts.keys() - {Section.PRODUCTS}:  # Otherwise the shop opens on just these products.
        for product in shop.objects.few(objects.PRODUCTS):
            yield Link(product.sku, link("preview:product-by-sku", **query, sku=product.sku))
    if draft.products and (draft.object_counts or len(draft.lists) > 1):
        for each in draft.lists:
            alone = {**query, "list": each.current_code}
            yield Link(f"the list “{each}” alone", link("preview:home", **alone))
