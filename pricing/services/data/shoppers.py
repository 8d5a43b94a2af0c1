"""Turning the codes in a request into a shopper."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from typing import Any

from contracts.audiences import ACCOUNT, CUSTOMER, GROUP, Audience
from contracts.currencies import currency_fault
from contracts.models import Account, Customer, CustomerGroup, Market, PriceType, Store
from pricing.engine import shop
from pricing.services.data.database import among
from pricing.services.errors import NotFound, Refusal, some


class Shoppers:
    """A finder of shoppers, which reads the stores once."""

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
                pooling=shop.Pooling(row.pooling),
            )

        return {row.code: build(row, frozenset([row.pk])) for row in rows.values()}

    @cached_property
    def markets(self) -> dict[str, str]:
        """Each one's name by its code."""
        return {market.code: str(market) for market in Market.objects.all()}

    def store(self, code: str | None) -> shop.Store:
        """The store with this code. With no code, the only store, or a stand-in on a site that has none."""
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
        """The shopper whom these codes describe.

        Refuses an unknown code. In place of a customer, `audience` may be `account:…` or `group:…`.
        """
        found = self.store(store)
        if currency and (fault := currency_fault(currency)):
            raise NotFound(fault)
        if market and market != found.market and market not in self.markets:
            raise NotFound(f"There is no market “{market}”.")
        guest = shop.Shopper(
            found, at, currency or found.currency, market or found.market, contract=contract or None
        )
        named = Audience(CUSTOMER, customer) if customer else Audience.parse(audience or "")
        kind, code = named
        buyers = Buyers(
            customers=[code] if kind == CUSTOMER else [], accounts=[code] if kind == ACCOUNT else []
        )
        if kind and not buyers.knows(named):
            raise NotFound(f"There is no {kind} “{code}”.")
        return buyers.shopper(guest, str(named))


class Buyers:
    """Some customers and accounts, each with all that makes it a shopper. By default, every account."""

    def __init__(self, *, customers: Sequence[str] = (), accounts: Sequence[str] | None = None) -> None:
        rows = Account.objects.all() if accounts is None else Account.objects.filter(code__in=among(accounts))
        self._groups = {} if accounts == [] else dict(rows.values_list("code", "group__code"))
        self._customers: dict[str, dict[str, Any]] = {}
        if not customers:
            return
        held = ("price_codes__price_type", "price_codes__code")
        for username, account, account_group, own_group, price_type, code in Customer.objects.filter(
            username__in=among(customers)
        ).values_list("username", "account__code", "account__group__code", "group__code", *held):
            fields = {"account": account, "group": account_group or own_group, "price_codes": ()}
            customer = self._customers.setdefault(username, fields)
            customer["price_codes"] += (str(Audience(price_type, code)),) if price_type else ()

    def knows(self, audience: Audience) -> bool:
        """Whether the customer, account, group or price type that `audience` names exists."""
        kind, code = audience
        if kind in (CUSTOMER, ACCOUNT):
            return code in (self._customers if kind == CUSTOMER else self._groups)
        model, code = (CustomerGroup, code) if kind == GROUP else (PriceType, kind)
        return model.objects.filter(code__in=among([code])).exists()

    def shopper(self, guest: shop.Shopper, audience: str) -> shop.Shopper:
        """`guest` as a member of `audience`, such as `account:acme`, and of nothing else."""
        kind, code = Audience.parse(audience)
        if kind == CUSTOMER:
            return replace(guest, customer=code, **self._customers.get(code, {}))
        if kind == ACCOUNT:
            return replace(guest, account=code, group=self._groups.get(code))
        if kind == GROUP:
            return replace(guest, group=code)
        return replace(guest, price_codes=(audience,)) if audience else guest
