"""For a finding: where it is, where it is fixed, and where a shopper meets it."""

from datetime import datetime
from decimal import Decimal

from django.contrib.auth.models import User
from django.db.models import Model

from catalog.numbers import plain
from contracts.dates import write_moment
from pricing import models
from pricing.admin.pages import Link, link, may_see, record_link
from pricing.engine.health.findings import FindingKind


class FindingLinks:
    """A finding with the links that one user may follow from it."""

    def __init__(self, finding: models.Finding, user: User, now: datetime) -> None:
        self.finding = finding
        self.user = user
        self.now = now
        self.opens = finding.valid_from if finding.valid_from and finding.valid_from > now else None

    @property
    def places(self) -> list[tuple[str, Link]]:
        """Its list, rule, contract and store, each with what it is called."""
        finding = self.finding
        places = {
            "List": finding.price_list,
            "Rule": finding.rule,
            "Contract": finding.contract,
            "Store": finding.store,
        }
        return [(noun, self.page_of(place)) for noun, place in places.items() if place]

    @property
    def fix(self) -> Link | None:
        found = self._fix()
        return found if found and found.url else None

    @property
    def preview(self) -> str:
        finding = self.finding
        if finding.rule_id or (finding.price_list_id and not self.user.has_perm("pricing.view_offer")):
            return ""
        if finding.product_id is None:
            return link("preview:home", **self._shopper())
        quantity = _number(finding.min_quantity or None)
        return link("preview:product", finding.product_id, quantity=quantity, **self._shopper())

    def page_of(self, place: Model, text: str = "") -> Link:
        allowed = may_see(self.user, type(place))
        return Link(text or str(place), record_link(place) if allowed else "")

    def _fix(self) -> Link | None:
        finding = self.finding
        if finding.rule:
            return self.page_of(finding.rule, "Open the rule")
        if finding.kind == FindingKind.HIDDEN_BREAKS and finding.store:
            return self.page_of(finding.store, "Change the tier display")
        if finding.product is None:
            may_edit = self.user.has_perm("contracts.change_contract")
            words = "Give it a rule" if may_edit else "Open the contract"
            return self.page_of(finding.contract, words) if finding.contract else None
        if not self.user.has_perm("pricing.view_offer"):
            return None
        sku = finding.product.sku
        lacks_price = finding.kind in (FindingKind.GAP, FindingKind.UNPRICED)
        if lacks_price and self.user.has_perm("pricing.change_offer"):
            low, high = _number(finding.min_quantity), _number(finding.max_quantity)
            url = link("pricing:fix-gap", sku=sku, min=low, max=high, **self._shopper())
            return Link("Fix the gap" if finding.kind == FindingKind.GAP else "Add a price", url)
        if finding.price_list:
            where = {"list": finding.price_list.code, "sku": sku}
        else:
            where = {"q": finding.product.parent.sku if finding.product.parent else sku}
        return Link("Open the offers", link("admin:pricing_offer_changelist", when="all", **where))

    def _shopper(self) -> dict[str, str | None]:
        finding, contract = self.finding, self.finding.contract
        # A shopper whose contract is not running then meets the store's prices, and may not name it.
        runs = contract and contract.active and contract.period.covers(self.opens or self.now)
        return {
            "list": finding.price_list.code if finding.price_list else None,
            "store": finding.store.code if finding.store else None,
            "contract": contract.code if contract and runs else None,
            "at": write_moment(self.opens),
            **{name: getattr(finding, name) for name in ("audience", "market", "currency", "unit")},
        }


def _number(number: Decimal | None) -> str | None:
    return None if number is None else plain(number)
