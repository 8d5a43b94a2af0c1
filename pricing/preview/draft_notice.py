"""What the banner says of a draft: where in the shop it shows, and whether it still fits."""

from collections.abc import Iterator, Mapping
from itertools import chain, islice
from typing import NamedTuple

from django.db.models import Min, Q

from contracts.audiences import ACCOUNT, GROUP, Audience
from contracts.models import Contract
from pricing.admin.pages import Link, link
from pricing.models import RuleReference, Section
from pricing.services.data import objects
from pricing.services.data.database import among
from pricing.services.data.versions import DraftedShop
from pricing.services.errors import some

MOST_PLACES = 6

NamedShopper = tuple[str, dict[str, str | None]]
"""A shopper in words, with the parameters that choose them."""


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


def _shoppers(shop: DraftedShop) -> Iterator[NamedShopper]:
    few = shop.objects.few
    for contract in few(objects.CONTRACTS):
        if entitled := min(contract.audiences, default=None):
            yield f"the contract “{contract.label}”", {"store": contract.store, "audience": entitled}
    yield from _shoppers_of_other_contracts(shop)
    for customer in few(objects.CUSTOMERS):
        yield f"the customer “{customer.label}”", {"customer": customer.username}
    for account in few(objects.ACCOUNTS):
        yield f"the account “{account.label}”", {"audience": str(Audience(ACCOUNT, account.code))}
    for store in few(objects.STORES):
        yield f"the store “{store.label}”", {"store": store.code}
    for each in few(objects.ASSIGNMENTS):
        if (audience := _audience(each.account, each.group)) or each.store:
            yield f"the {each.label[0].lower()}{each.label[1:]}", {"store": each.store, "audience": audience}
    for currency in dict.fromkeys(rate.currency for rate in few(objects.RATES)):
        yield f"prices in {currency}", {"currency": currency}


def _shoppers_of_other_contracts(shop: DraftedShop) -> Iterator[NamedShopper]:
    """One for each contract that the draft reaches through a rule or a base, or as a store's default."""
    drafted, rules = list(shop.objects.few(objects.CONTRACTS)), _rules_reached(shop)
    if not (drafted or rules):
        return
    sources = Contract.objects.filter(
        Q(code__in=among(each.code for each in drafted)) | Q(dated_rules__rule__in=among(rules))
    )
    heirs = Q(Q(base__in=sources) | Q(base__base__in=sources), dated_rules=None)
    reached = (
        Contract.objects.filter(Q(pk__in=sources) | heirs, active=True)
        .exclude(code__in=[each.code for each in drafted if each.audiences])
        .annotate(account=Min("accounts__code"), group=Min("groups__code"), site=Min("default_in__code"))
        .exclude(account=None, group=None, site=None)
        .order_by("code")
        .values_list("code", "name", "store__code", "site", "account", "group")
    )
    for code, name, store, site, account, group in reached[:MOST_PLACES]:
        own = {"store": site or store, "audience": _audience(account, group)}
        yield f"the contract “{name or code}”", own


def _rules_reached(shop: DraftedShop) -> set[int]:
    """The ids of the rules that the draft changes, and of all that use one of them or a changed constant."""
    rules, constants = (shop.objects.changed_ids(table) for table in (objects.RULES, objects.CONSTANTS))
    if not (rules or constants):
        return rules
    references = RuleReference.objects.exclude(nested_rule=None, constant=None)
    uses = list(references.values_list("rule", "nested_rule", "constant"))
    rules.update(rule for rule, _, constant in uses if constant in constants)
    while nesting := {rule for rule, nested, _ in uses if nested in rules} - rules:
        rules |= nesting
    return rules


def _audience(account: str | None, group: str | None) -> str | None:
    kind, code = (ACCOUNT, account) if account else (GROUP, group)
    return code and str(Audience(kind, code))


def _products_and_lists(shop: DraftedShop, query: Mapping[str, str]) -> Iterator[Link]:
    draft = shop.change_set
    if draft.object_counts.keys() - {Section.PRODUCTS}:  # Otherwise the shop opens on just these products.
        for product in shop.objects.few(objects.PRODUCTS):
            yield Link(product.sku, link("preview:product-by-sku", **query, sku=product.sku))
    lists = {each.code: each.label for each in shop.objects.few(objects.PRICE_LISTS)}
    if draft.products and (draft.object_counts or len(draft.lists) > 1):
        lists = {each.current_code: str(each) for each in draft.lists} | lists
    for code, name in lists.items():
        yield Link(f"the list “{name}” alone", link("preview:home", **{**query, "list": code}))
