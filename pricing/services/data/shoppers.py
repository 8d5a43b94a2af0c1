"""Turning the codes in a request into a shopper."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from functools import cached_property

from contracts.audiences import ACCOUNT, CUSTOMER, GROUP, Audience
from contracts.currencies import currency_fault
from contracts.models import Store
from pricing.engine import shop
from pricing.services.data import objects
from pricing.services.data.entries import CustomerEntry, StoreEntry
from pricing.services.data.versions import CURRENT, ShopVersion
from pricing.services.errors import NotFound, Refusal, some


class Shoppers:
    """A finder of shoppers in one version of the shop. It reads the stores once."""

    def __init__(self, version: ShopVersion = CURRENT) -> None:
        self.version = version

    @cached_property
    def stores(self) -> dict[str, shop.Store]:
        entries = {code: entry for code, (_, entry) in self.version.select(objects.STORES).items()}

        def build(entry: StoreEntry, seen: frozenset[str]) -> shop.Store:
            asset = None if entry.asset_store in seen else entries.get(entry.asset_store or "")
            return shop.Store(
                code=entry.code,
                name=entry.label,
                currency=entry.currency,
                market=entry.market or "",
                default_contract=entry.default_contract,
                asset_store=build(asset, seen | {asset.code}) if asset else None,
                first_list_display=entry.tier_display == Store.TierDisplay.FIRST_LIST,
                pooling=shop.Pooling(entry.pooling),
                list_prices=entry.list_prices,
                currencies=tuple(code for code in entry.currencies if code != entry.currency),
                markets=tuple(code for code in entry.markets if code != entry.market),
            )

        return {code: build(entries[code], frozenset([code])) for code in sorted(entries)}

    @cached_property
    def markets(self) -> dict[str, str]:
        """Each one's name by its code."""
        return {
            code: entry.label for code, (_, entry) in sorted(self.version.select(objects.MARKETS).items())
        }

    def store(self, code: str | None) -> shop.Store:
        """The store with this code. With no code, the only store, or a stand-in on a site that has none."""
        if code and code not in self.stores:
            raise NotFound(f"There is no store “{code}”{self.version.when}.")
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
            raise NotFound(f"There is no market “{market}”{self.version.when}.")
        guest = shop.Shopper(
            found, at, currency or found.currency, market or found.market, contract=contract or None
        )
        named = str(Audience(CUSTOMER, customer)) if customer else audience or ""
        buyers = Buyers([named], self.version)
        if named and not buyers.knows(named):
            kind, code = Audience.parse(named)
            raise NotFound(f"There is no {kind} “{code}”{self.version.when}.")
        return buyers.shopper(guest, named)


class Buyers:
    """The customers and accounts that some audiences name, with all that makes each a shopper."""

    def __init__(self, audiences: Iterable[str], version: ShopVersion = CURRENT) -> None:
        named = list(map(Audience.parse, audiences))
        self._version = version
        self._customers = version.find(objects.CUSTOMERS, (code for kind, code in named if kind == CUSTOMER))
        accounts = {code for kind, code in named if kind == ACCOUNT}
        accounts.update(entry.account for _, entry in self._customers.values() if entry.account)
        self._groups = {
            code: entry.group for code, (_, entry) in version.find(objects.ACCOUNTS, accounts).items()
        }

    def knows(self, audience: str) -> bool:
        """Whether the customer, account, group or price type that `audience` names exists."""
        kind, code = Audience.parse(audience)
        if kind in (CUSTOMER, ACCOUNT):
            return code in (self._customers if kind == CUSTOMER else self._groups)
        table, code = (objects.GROUPS, code) if kind == GROUP else (objects.PRICE_TYPES, kind)
        return code in self._version.find(table, [code])

    def shopper(self, guest: shop.Shopper, audience: str) -> shop.Shopper:
        """`guest` as a member of `audience`, such as `account:acme`, and of nothing else."""
        kind, code = Audience.parse(audience)
        if kind == CUSTOMER:
            customer = (
                self._customers[code].entry if code in self._customers else CustomerEntry(username=code)
            )
            return replace(
                guest,
                customer=code,
                account=customer.account,
                group=self._groups.get(customer.account or "") or customer.group,
                price_codes=tuple(str(Audience(*held)) for held in customer.price_codes.items()),
            )
        if kind == ACCOUNT:
            return replace(guest, account=code, group=self._groups.get(code))
        if kind == GROUP:
            return replace(guest, group=code)
        return replace(guest, price_codes=(audience,)) if audience else guest
