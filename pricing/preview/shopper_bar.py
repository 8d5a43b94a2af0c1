"""A shopper as the address and the shopper bar name one."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db.models import Q
from django.utils.dateparse import date_re
from django.utils.text import capfirst

from contracts.audiences import ACCOUNT, CUSTOMER, GROUP, Audience, show_audience
from contracts.dates import read_moment, show_moment
from contracts.models import Contract
from pricing.engine.quote.context import ShopperContext
from pricing.engine.shop import Shopper
from pricing.services.data.database import among
from pricing.services.data.shoppers import Shoppers
from pricing.services.errors import NotFound, Refusal

SHOPPER_KEYS = ("store", "market", "customer", "audience", "contract", "currency", "at")


@dataclass
class ShopperChoice:
    """A shopper's fields as they were typed, so that a wrong one can be shown again and mended."""

    values: dict[str, str]
    prefix: str = ""
    context: ShopperContext | None = None
    """Known once prices have been read for this shopper."""

    @classmethod
    def read(cls, query: Mapping[str, Any], prefix: str = "") -> "ShopperChoice":
        values = {key: query.get(prefix + key, "").strip() for key in SHOPPER_KEYS}
        values["currency"] = values["currency"].upper()
        if values["customer"]:
            values["audience"] = ""
        return cls(values, prefix)

    @property
    def fields(self) -> dict[str, str]:
        return {self.prefix + key: value for key, value in self.values.items()}

    @property
    def query(self) -> dict[str, str]:
        return {name: value for name, value in self.fields.items() if value}

    @property
    def who(self) -> str:
        return self.values["customer"] or capfirst(show_audience(self.values["audience"] or "guest"))

    @property
    def when(self) -> str:
        return show_moment(self.context.shopper.at) if self.context and self.values["at"] else "now"

    @property
    def fits_date_box(self) -> bool:
        """Whether a date box can hold `at`. It would silently drop a time, or a mistyped date."""
        return not self.values["at"] or bool(self.context and date_re.match(self.values["at"]))

    @property
    def contracts(self) -> dict[str, str]:
        """The names of those that the shopper may use, and of the one asked for, by code."""
        usable = [*self.context.entitled, self.context.default] if self.context else []
        asked = {code: code for code in [self.values["contract"]] if code}
        return asked | {terms.contract.code: str(terms.contract) for terms in usable if terms}

    def find(self, shoppers: Shoppers, now: datetime) -> Shopper:
        """The shopper that the fields name, or a refusal. The customer box also takes an audience."""
        try:
            at = read_moment(self.values["at"]) or now
        except ValueError as error:
            raise Refusal(f"{capfirst(str(error))}.") from None
        codes = {key: value for key, value in self.values.items() if key != "at"}
        try:
            return shoppers.find(at=at, **codes)
        except NotFound:
            if ":" not in codes["customer"]:
                raise
        as_audience = {"customer": "", "audience": codes["customer"]}
        self.values |= as_audience
        return shoppers.find(at=at, **codes | as_audience)

    def start_somewhere(self, shoppers: Shoppers) -> None:
        """With no store named, take that of the shopper's contract, or else one that sells to people."""
        if self.values["store"] or not shoppers.stores:
            return
        stores = shoppers.stores.values()
        assets = {store.asset_store.code for store in stores if store.asset_store}
        ranked = sorted(stores, key=lambda store: store.code in assets)
        contract = self.values["contract"]
        by_default = next((store.code for store in ranked if store.default_contract == contract), None)
        self.values["store"] = by_default or self._store_of_contract() or ranked[0].code or ""

    def _store_of_contract(self) -> str | None:
        """The store of the shopper's contract. With no shopper, it also picks an entitled one."""
        contract, customer, audience = (self.values[key] for key in ("contract", "customer", "audience"))
        kind, code = Audience(CUSTOMER, customer) if customer else Audience.parse(audience)
        codes = among([code])
        entitled = {
            CUSTOMER: Q(accounts__customers__username__in=codes),
            ACCOUNT: Q(accounts__code__in=codes),
            GROUP: Q(groups__code__in=codes),
        }
        if contract:
            contracts = Contract.objects.filter(code__in=among([contract]))
        elif kind in entitled:
            contracts = Contract.objects.filter(entitled[kind], active=True).exclude(store=None)
        else:
            return None
        found = contracts.values_list("store__code", "accounts__code", "groups__code").first()
        store, account, group = found or (None, None, None)
        if not kind and (account or group):
            self.values["audience"] = str(
                Audience(ACCOUNT, account) if account else Audience(GROUP, group or "")
            )
        return store
