"""Validating an offer against the database: the unit, market and audience that it names must exist."""

from collections.abc import Iterable
from functools import cached_property

from catalog.fields import code_fault
from contracts.audiences import Audience
from contracts.models import Account, Customer, CustomerGroup, Market, PriceType
from pricing import models
from pricing.engine.offers import Offer, offer_faults
from pricing.engine.products import Item
from pricing.services.data.database import among


class OfferValidator:
    """A check of offers that reads each kind of code once. The new markets and groups count as known."""

    def __init__(self, *, new_markets: Iterable[str] = (), new_groups: Iterable[str] = ()) -> None:
        self.new_markets = set(new_markets)
        self.new_groups = set(new_groups)

    def faults(self, item: Item, offer: Offer) -> dict[str, str]:
        """All that is wrong with `offer` as one of `item`, by field."""
        return offer_faults(offer) | self.name_faults(item, offer)

    def name_faults(self, item: Item, offer: Offer) -> dict[str, str]:
        """What `offer` names that does not exist, by field."""
        faults = {}
        if item.sales_unit(offer.unit) is None or not offer.unit:
            sold_in = ", ".join(sales_unit.code for sales_unit in item.sales_units)
            faults["unit"] = f"{item.sku} is not sold in “{offer.unit}”, only in {sold_in}."
        if offer.market and (fault := self.market_fault(offer.market)):
            faults["market"] = fault
        if offer.audience and (fault := self.audience_fault(offer.audience)):
            faults["audience"] = fault
        return faults

    def market_fault(self, code: str) -> str | None:
        return None if code in self.markets or code in self.new_markets else f"There is no market “{code}”."

    def audience_fault(self, audience: str) -> str | None:
        kind, code = Audience.parse(audience)
        if code_fault(code):
            return f"“{audience}” is not an audience such as group:trade, account:acme or customer:buyer-a."
        match kind:
            case "group":
                known = code in self.groups or code in self.new_groups
            case "account":
                known = code in self.accounts
            case "customer":
                known = code in self.customers
            case _:
                return None if kind in self.price_types else f"There is no price type “{kind}”."
        return None if known else f"There is no {kind} “{code}”."

    @cached_property
    def markets(self) -> set[str]:
        return set(Market.objects.values_list("code", flat=True))

    @cached_property
    def groups(self) -> set[str]:
        return set(CustomerGroup.objects.values_list("code", flat=True))

    @cached_property
    def accounts(self) -> set[str]:
        return set(Account.objects.values_list("code", flat=True))

    @cached_property
    def customers(self) -> set[str]:
        return set(Customer.objects.values_list("username", flat=True))

    @cached_property
    def price_types(self) -> set[str]:
        return set(PriceType.objects.values_list("code", flat=True))


def stranded_offers(items: Iterable[Item]) -> list[tuple[Item, str]]:
    """The products that have offers in a unit that they are not sold in, each with a message."""
    by_id = {item.id or 0: item for item in items}
    in_use = (
        models.Offer.objects.filter(product__in=among(by_id)).values_list("product", "unit__code").distinct()
    )
    return [
        (
            by_id[pk],
            f"{by_id[pk].sku} has prices in “{unit}”. Remove them before it stops being sold in that unit.",
        )
        for pk, unit in in_use
        if by_id[pk].sales_unit(unit) is None
    ]
