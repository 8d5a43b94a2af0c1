"""A shopper as the address and the shopper bar name one."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Q
from django.utils import timezone
from django.utils.text import capfirst

from contracts.audiences import ACCOUNT, CUSTOMER, GROUP, Audience, show_audience
from contracts.dates import local_moment, show_moment, typed_moment
from contracts.models import Contract
from pricing.engine.quote.context import ShopperContext
from pricing.engine.shop import PriceList, Shopper
from pricing.services.data.database import among
from pricing.services.data.names import AUDIENCE, code_for
from pricing.services.data.objects import CONTRACTS
from pricing.services.data.shoppers import Shoppers
from pricing.services.data.versions import PastShop, ShopVersion
from pricing.services.errors import NotFound, Refusal

SHOPPER_KEYS = ("store", "market", "customer", "audience", "contract", "currency", "at")
_INSTANT = timedelta.resolution


@dataclass
class ShopperChoice:
    """A shopper's fields as they were typed, so that a wrong one can be shown again and mended."""

    values: dict[str, str]
    prefix: str = ""
    context: ShopperContext | None = None
    """Known once prices have been read for this shopper."""
    shoppers: Shoppers = field(default_factory=Shoppers)
    """Those of the version of the shop that the date and the draft ask for."""
    unrecorded: Sequence[PriceList] = ()
    """The lists whose providers' past answers would be needed."""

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
    def version(self) -> ShopVersion:
        return self.shoppers.version

    @property
    def past(self) -> datetime | None:
        """The moment that is looked back at, if any."""
        return self.version.moment if isinstance(self.version, PastShop) else None

    @property
    def past_day(self) -> str:
        """The day whose end is looked back at, in words. Blank where a time was given."""
        return show_moment(self.past + _INSTANT, end=True) if self.past and self._day_end else ""

    @property
    def when(self) -> str:
        """“now”, “5 Mar 2030”, “5 Mar 2020, 14:30” or “the end of 5 Mar 2020”."""
        if self.past_day:
            return f"the end of {self.past_day}"
        if self.past:
            is_midnight = not isinstance(local_moment(self.past), datetime)
            return ("the start of " if is_midnight else "") + show_moment(self.past)
        return show_moment(self.context.shopper.at) if self.context and self.is_future else "now"

    @property
    def is_future(self) -> bool:
        return bool(self.context and self.context.shopper.at > timezone.now())

    @property
    def contracts(self) -> dict[str, str]:
        """The names of those that the shopper may use, and of the one asked for, by code."""
        usable = [*self.context.entitled, self.context.default] if self.context else []
        asked = {code: code for code in [self.values["contract"]] if code}
        return asked | {terms.contract.code: str(terms.contract) for terms in usable if terms}

    def moment(self, now: datetime) -> datetime:
        """When the shopper shops. A day that has begun means its latest moment: its end, or else now.

        So yesterday has the changes that were made yesterday, and today all that have been made so far.
        """
        try:
            at = typed_moment(self.values["at"]) or now
        except ValueError as error:
            raise Refusal(f"{capfirst(str(error))}.") from None
        return min(self._day_end - _INSTANT, now) if at <= now and self._day_end else at

    @property
    def _day_end(self) -> datetime | None:
        """The midnight that ends the day, where `at` is a date with no time."""
        start, end = (typed_moment(self.values["at"], end=end) for end in (False, True))
        return None if start == end else end

    def find(self, now: datetime) -> Shopper:
        """The shopper that the fields name, or a refusal. The customer box takes any name or audience."""
        at, typed = self.moment(now), self.values["customer"]
        try:
            return self._find(at)
        except NotFound:
            if ":" in typed:  # A code of this version of the shop comes before any name of today's.
                with suppress(NotFound):
                    return self._find_audience(at, typed)
            if ":" not in (audience := typed and code_for(AUDIENCE, typed)):
                raise
        return self._find_audience(at, audience)

    def _find_audience(self, at: datetime, audience: str) -> Shopper:
        kind, code = Audience.parse(audience)
        self.values |= {"customer": code} if kind == CUSTOMER else {"customer": "", "audience": audience}
        return self._find(at)

    def _find(self, at: datetime) -> Shopper:
        return self.shoppers.find(at=at, **{key: value for key, value in self.values.items() if key != "at"})

    def start_somewhere(self) -> None:
        """With no store named, take that of the shopper's contract, or else one that sells to people."""
        if self.values["store"] or not (stores := self.shoppers.stores):
            return
        assets = {store.asset_store.code for store in stores.values() if store.asset_store}
        ranked = sorted(stores, key=lambda code: code in assets)
        contract = self.values["contract"]
        by_default = next((code for code in ranked if stores[code].default_contract == contract), None)
        own = by_default or (self._enter_contract() if contract else self._store_of_own_contract())
        self.values["store"] = own if own and own in stores else ranked[0]

    def _enter_contract(self) -> str | None:
        """The store of the contract that is named. With no shopper, it also picks an entitled one."""
        for _, contract in self.version.find(CONTRACTS, [self.values["contract"]]).values():
            if not (self.values["customer"] or self.values["audience"]):
                self.values["audience"] = min(contract.audiences, default="")
            return contract.store
        return None

    def _store_of_own_contract(self) -> str | None:
        """The store of a contract that the shopper has today, which is only a place to start from."""
        customer, audience = self.values["customer"], self.values["audience"]
        kind, code = Audience(CUSTOMER, customer) if customer else Audience.parse(audience)
        path = {CUSTOMER: "accounts__customers__username", ACCOUNT: "accounts__code", GROUP: "groups__code"}
        if kind not in path:
            return None
        contracts = Contract.objects.filter(Q((f"{path[kind]}__in", among([code]))), active=True)
        return contracts.exclude(store=None).values_list("store__code", flat=True).first()
