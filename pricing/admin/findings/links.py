"""For a finding: where it is, where it is fixed, and where a shopper meets it."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal

from django.contrib.auth.models import User
from django.db.models import Model

from catalog.models import Product
from catalog.numbers import plain
from contracts.dates import write_moment
from contracts.models import Contract, Customer, Store
from pricing import models
from pricing.admin.pages import Link, link, may_see, record_link
from pricing.engine.health.findings import FindingKind
from pricing.services.sight import hidden_from, may_open


class FindingLinks:
    """A finding with the links that one user may follow from it."""

    def __init__(self, finding: models.Finding, user: User, now: datetime) -> None:
        self.finding = finding
        self.user = user
        self.now = now
        self.opens = finding.valid_from if finding.valid_from and finding.valid_from > now else None

    @property
    def places(self) -> list[tuple[str, Link]]:
        """Its list, rule, contract and store, each with what it is called. Its shoppers have the stores."""
        finding = self.finding
        places = {
            "List": finding.price_list,
            "Rule": finding.rule,
            "Contract": self._own_contract,
            "Store": None if finding.shoppers_id else finding.store,
        }
        return [(noun, self.page_of(place)) for noun, place in places.items() if place]

    @property
    def fixes(self) -> list[Link]:
        """The pages on which it can be mended, the likeliest first."""
        return [found for found in self._fixes() if found.url]

    @property
    def fix(self) -> Link | None:
        return next(iter(self.fixes), None)

    @property
    def preview(self) -> str:
        finding = self.finding
        if finding.product_id is None:
            return link("preview:home", **self._shopper()) if finding.contract_id else ""
        if self._list and not self.user.has_perm("pricing.view_offer"):
            return ""
        quantity = _number(finding.min_quantity or None)
        return link("preview:product", finding.product_id, quantity=quantity, **self._shopper())

    def page_of(self, place: Model, text: str = "") -> Link:
        return Link(text or str(place), record_link(place) if may_open(place, self.user) else "")

    @property
    def _list(self) -> models.PriceList | None:
        """The list whose own offers it is about, as opposed to what shoppers pay."""
        return None if self.finding.shoppers_id else self.finding.price_list

    @property
    def _own_contract(self) -> Contract | None:
        """Its contract, unless that is only the one of the first of several shoppers."""
        finding = self.finding
        is_shared = finding.product_id and finding.shoppers and finding.shoppers.count > 1
        return None if is_shared else finding.contract

    def _fixes(self) -> Iterator[Link]:
        finding, price_list = self.finding, self.finding.price_list
        match finding.kind:
            case _ if finding.rule:
                yield self.page_of(finding.rule, "Open the rule")
            case FindingKind.HIDDEN_BREAKS if finding.store:
                yield self.page_of(finding.store, "Change the tier display")
            case FindingKind.RULE_GAP if finding.contract:
                may_edit = self.user.has_perm("contracts.change_contract")
                yield self.page_of(finding.contract, "Give it a rule" if may_edit else "Open the contract")
            case FindingKind.SCOPE_WIDENS if finding.contract:
                yield self.page_of(finding.contract, "Give it a filter or an end")
            case FindingKind.CURRENCY_DIFFERS if price_list:
                yield self.page_of(price_list, "Let the list convert")
            case FindingKind.NEVER_WINS if price_list:
                yield self.page_of(price_list, "See where it is assigned")
            case FindingKind.UNUSED_AUDIENCE if price_list:
                yield self._offers("Open the offers", list=price_list.code, audience=finding.audience)
                yield self._all(Customer, "Give a customer the code")
            case FindingKind.UNCHECKED if finding.currency or finding.market:
                yield self._all(Store, "Say which store sells there")
                yield self._offers("Open the offers", currency=finding.currency, market=finding.market)
            case FindingKind.UNCHECKED if price_list:
                yield self.page_of(price_list, "Open the list")
            case _ if finding.product:
                yield from self._price_fixes(finding.product)

    def _price_fixes(self, product: Product) -> Iterator[Link]:
        finding = self.finding
        lacks_price = finding.kind in (FindingKind.GAP, FindingKind.UNPRICED)
        if lacks_price and self.user.has_perms(["pricing.view_offer", "pricing.change_offer"]):
            low, high = _number(finding.min_quantity), _number(finding.max_quantity)
            url = link("pricing:fix-gap", sku=product.sku, min=low, max=high, **self._shopper())
            yield Link("Fix the gap" if finding.kind == FindingKind.GAP else "Add a price", url)
        elif finding.price_list:
            yield self._offers("Open the offers", list=finding.price_list.code, sku=product.sku)
        else:
            yield self._offers("Open the offers", q=(product.parent or product).sku)
            if self._own_contract and not lacks_price:
                yield self.page_of(self._own_contract, "Open the contract")

    def _offers(self, text: str, **filters: str) -> Link:
        allowed = self.user.has_perm("pricing.view_offer")
        allowed &= filters.get("list") not in hidden_from(self.user).lists.values()
        return Link(text, link("admin:pricing_offer_changelist", when="all", **filters) if allowed else "")

    def _all(self, model: type[Model], text: str) -> Link:
        route = f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist"
        return Link(text, link(route) if may_see(self.user, model) else "")

    def _shopper(self) -> dict[str, str | None]:
        finding, contract = self.finding, self.finding.contract
        # A shopper whose contract is not running then meets the store's prices, and may not name it.
        runs = contract and contract.active and contract.period.covers(self.opens or self.now)
        return {
            "list": self._list.code if self._list else None,
            "store": finding.store.code if finding.store else None,
            "contract": contract.code if contract and runs else None,
            "at": write_moment(self.opens),
            **{name: getattr(finding, name) for name in ("audience", "market", "currency", "unit")},
        }


def _number(number: Decimal | None) -> str | None:
    return None if number is None else plain(number)
