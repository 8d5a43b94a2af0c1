"""A deal as its page opens it: a stored one, or a new one for an account or a group."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from django.db.models import Q
from django.utils.timezone import get_default_timezone, localdate

from contracts.audiences import ACCOUNT, Audience
from contracts.dates import read_moment
from contracts.models import Account, Contract
from contracts.periods import Period
from pricing import models
from pricing.engine.editing.renewal import months_after
from pricing.engine.shop import Store
from pricing.services.changes.offers.publishing import lock_lists
from pricing.services.data.codes import list_or_none
from pricing.services.data.entries import ContractEntry, PriceListEntry
from pricing.services.data.objects import CONTRACTS
from pricing.services.data.shoppers import Shoppers
from pricing.services.deals.drafting import StoredNetPrices, new_contracts, shared_lists, stored_net_prices
from pricing.services.errors import NotFound

MOST_NET_PRICES = 2000
"""A deal with more has them edited in its list, which is shown a page at a time."""


@dataclass(frozen=True)
class OpenedDeal:
    """A contract, and those of its net prices that can be edited along with it."""

    contract: ContractEntry
    net_prices: StoredNetPrices | None
    """None where they are edited in their list, for the reason that `kept_apart` gives."""
    pk: int | None = None
    price_list: models.PriceList | None = None
    kept_apart: str = ""
    drafted: models.ObjectChange | None = None
    """The change to its contract, if this is a draft's version."""
    new_list: PriceListEntry | None = None
    """Its list of net prices, if that draft is to create it."""
    replaceable: tuple[ContractEntry, ...] = ()
    """For a new deal, the contracts that could end for it without touching anyone else's prices."""

    @property
    def is_new(self) -> bool:
        return self.pk is None and self.drafted is None

    @cached_property
    def stores(self) -> dict[str, Store]:
        return Shoppers().stores

    @cached_property
    def store(self) -> Store:
        """The store in which its prices are shown at first."""
        audience = Audience.parse(min(self.contract.audiences, default=""))
        return self.stores.get(self.contract.store or "") or usual_store(audience, self.stores)

    @cached_property
    def currency(self) -> str:
        """That of most of its net prices, or else the store's."""
        counts = Counter(each.currency for own in (self.net_prices or {}).values() for each in own.values())
        return max(counts, key=counts.__getitem__, default=self.store.currency)


def open_new(audience: Audience, *, now: datetime) -> OpenedDeal:
    """A deal with no terms yet, for a year from today."""
    start = read_moment(localdate(now)) or now
    [contract] = new_contracts([audience], Period(start, months_after(start, 12, get_default_timezone())))
    own = Contract.objects.filter(entitling(audience), active=True, heirs=None, default_in=None)
    others = CONTRACTS.by_id(list(own.exclude(valid_until__lte=now).values_list("pk", flat=True))).values()
    return OpenedDeal(
        contract, {}, replaceable=tuple(each for each in others if each.audiences == {str(audience)})
    )


def open_stored(pk: int, *, locked: bool = False) -> OpenedDeal:
    """The deal of a stored contract. If `locked`, its net prices stay so until the transaction ends."""
    contract = CONTRACTS.by_id([pk]).get(pk)
    if contract is None:
        raise NotFound("This contract has been deleted.")
    if locked and contract.net_prices:
        lock_lists(models.PriceList.objects.filter(code=contract.net_prices))
    return open_contract(contract, pk)


def open_contract(contract: ContractEntry, pk: int | None) -> OpenedDeal:
    """A version of a contract, with the net prices that are stored in the list that it names."""
    price_list = list_or_none(contract.net_prices) if contract.net_prices else None
    if price_list is None:
        return OpenedDeal(contract, {}, pk)
    if price_list.provider:
        return OpenedDeal(contract, None, pk, price_list, "takes its prices from a provider")
    if shared_lists([contract]):
        return OpenedDeal(contract, None, pk, price_list, "is used elsewhere too")
    if price_list.offers.all()[MOST_NET_PRICES:].exists():
        return OpenedDeal(contract, None, pk, price_list, f"has more than {MOST_NET_PRICES:,} prices")
    return OpenedDeal(contract, stored_net_prices([price_list.code])[price_list.code], pk, price_list)


def entitling(audience: Audience) -> Q:
    """A condition that finds the contracts of a group, or of an account and its group."""
    if audience.kind != ACCOUNT:
        groups = Contract.groups.through.objects.filter(customergroup__code=audience.code)
        return Q(pk__in=groups.values("contract"))
    own = Contract.accounts.through.objects.filter(account__code=audience.code)
    group = Account.objects.filter(code=audience.code).values("group")
    groups = Contract.groups.through.objects.filter(customergroup__in=group)
    return Q(pk__in=own.values("contract")) | Q(pk__in=groups.values("contract"))


def usual_store(audience: Audience, stores: Mapping[str, Store]) -> Store:
    """Where an account or a group is likeliest to buy: the store of its contracts, or one that sells."""
    own = Contract.objects.filter(entitling(audience), active=True).exclude(store=None).order_by("-pk")
    if code := own.values_list("store__code", flat=True).first():
        return stores[code]
    assets = {store.asset_store.code for store in stores.values() if store.asset_store}
    return min(stores.values(), key=lambda store: store.code in assets, default=Store())
