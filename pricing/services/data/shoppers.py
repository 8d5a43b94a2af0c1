"""From the codes in a request to a shopper."""

from dataclasses import replace
from datetime import datetime
from functools import cached_property

from contracts.currencies import currency_fault
from contracts.models import Account, Customer, CustomerGroup, Market, PriceType, Store
from pricing.engine import shop
from pricing.services.data.database import among
from pricing.services.errors import NotFound, Refusal, some


class Shoppers:
    """Finds any number of shoppers, having read the stores once."""

    @cached_property
    def stores(self) -> dict[str, shop.Store]:
        rows = {row.pk: row for row in Store.objects.select_related("default_contract")}

        def build(row: Store, seen: frozenset[int]) -> shop.Store:
            asset = None if row.asset_store_id in seen else rows.get(row.asset_store_id or 0)
            return shop.Store(
                code=row.code,
                name=str(row),
                currency=row.currency,
                market=row.market_id or "",
                default_contract=row.default_contract.code if row.default_contract else None,
                asset_store=build(asset, seen | {asset.pk}) if asset else None,
                first_list_display=row.tier_display == Store.TierDisplay.FIRST_LIST,
            )

        return {row.code: build(row, frozenset([row.pk])) for row in rows.values()}

    @cached_property
    def markets(self) -> dict[str, str]:
        """Each one's name by its code."""
        return {market.code: str(market) for market in Market.objects.all()}

    def store(self, code: str | None) -> shop.Store:
        """With no code, the only store, or a stand-in on a site that has none."""
        if code and code not in self.stores:
            raise NotFound(f"There is no store “{code}”.")
        if not code and len(self.stores) > 1:
            raise Refusal(f"Name the store: {some(list(self.stores))}.")
        return self.stores[code] if code else next(iter(self.stores.values()), shop.Store())

    def find(
        self,
        *,
        at: datetime,
        store: str | None = None,
        market: str | None = None,
        currency: str | None = None,
        customer: str | None = None,
        audience: str | None = None,
        contract: str | None = None,
    ) -> shop.Shopper:
        """Refuses an unknown code. In place of a customer, `audience` may be `account:…` or `group:…`."""
        found = self.store(store)
        if currency and (fault := currency_fault(currency)):
            raise NotFound(fault)
        if market and market != found.market and market not in self.markets:
            raise NotFound(f"There is no market “{market}”.")
        guest = shop.Shopper(
            found, at, currency or found.currency, market or found.market, contract=contract or None
        )
        if customer:
            return _as_customer(guest, customer)
        return _as_audience(guest, audience) if audience else guest


def _as_customer(guest: shop.Shopper, username: str) -> shop.Shopper:
    rows = Customer.objects.filter(username__in=among([username])).values_list(
        "account__code", "account__group__code", "group__code", "price_codes__price_type", "price_codes__code"
    )
    if not rows:
        raise NotFound(f"There is no customer “{username}”.")
    account, account_group, own_group = rows[0][:3]
    codes = tuple(f"{kind}:{code}" for *_, kind, code in rows if kind)
    return replace(
        guest, customer=username, account=account, group=account_group or own_group, price_codes=codes
    )


def _as_audience(guest: shop.Shopper, audience: str) -> shop.Shopper:
    kind, _, code = audience.partition(":")
    if kind == "customer":
        return _as_customer(guest, code)
    if kind == "account":
        for group in Account.objects.filter(code__in=among([code])).values_list("group__code", flat=True):
            return replace(guest, account=code, group=group)
    elif kind == "group":
        if CustomerGroup.objects.filter(code__in=among([code])).exists():
            return replace(guest, group=code)
    elif PriceType.objects.filter(code__in=among([kind])).exists():
        return replace(guest, price_codes=(audience,))
    raise NotFound(f"There is no {kind} “{code}”.")
