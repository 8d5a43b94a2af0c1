"""Who gets a notice of which changed prices."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from django.utils import timezone

from catalog.models import paths_to_root
from catalog.numbers import counted
from contracts.audiences import ACCOUNT, CUSTOMER, Audience
from contracts.dates import show_moment
from contracts.models import Account, Customer
from pricing.engine.health.price_groups import Channel
from pricing.engine.health.roster import numbers_in
from pricing.engine.products import Item
from pricing.models import ChangeSet, StalePrices
from pricing.services.changes.applying import verify
from pricing.services.data import objects
from pricing.services.data.database import among, snapshot
from pricing.services.data.shoppers import Shoppers
from pricing.services.data.versions import CURRENT, DraftedShop
from pricing.services.errors import NotFound, Refusal, some
from pricing.services.notices.comparison import ChangedProduct, Comparison, Progress, Selection
from pricing.services.notices.occasions import Occasion, between, of_change_set
from pricing.services.schema import Start, Strict


class NoticeRequest(Strict):
    """Notices of a change set, or of all that changes between two moments."""

    change_set: int | None = None
    old_at: Start = None
    at: Start = None
    """From when the new prices hold. By default the change set's first date that moves a price, or now."""
    accounts: list[str] = []
    """Only these. By default all."""
    store: str | None = None
    currency: str | None = None
    ordered: bool = False
    """Whether each account is told only of the products in its past orders."""


class Place(NamedTuple):
    """A store and a market, by their names. Either may be blank."""

    store: str
    market: str


class NoticePart(NamedTuple):
    """A buyer's changed prices in one currency, and the places in which those are the changes."""

    currency: str
    places: list[Place]
    changes: list[ChangedProduct]
    """In the order of their SKUs."""


class Notice(NamedTuple):
    """The changed prices of an account, or of one of its customers whose own differ from those."""

    account: Account
    customer: Customer | None
    parts: list[NoticePart]
    not_for: list[Customer]
    """The account's customers whose prices change otherwise, or not at all."""


_Met = dict[tuple[str | None, Channel], Sequence[int]]
"""By store, currency and market, the numbers of the changes that a buyer meets."""


class Notices:
    """The notices of one occasion, in the order of the accounts' codes. They are made one at a time."""

    def __init__(self, comparison: Comparison) -> None:
        self.occasion, self.selection = comparison.occasion, comparison.selection
        self._comparison, self._version = comparison, comparison.occasion.new.version
        self._met: dict[str, _Met] = defaultdict(dict)
        for number in numbers_in(comparison.compared):
            store, key = comparison.spells[number][:2]
            self._met[key] |= {
                (store, channel): by_spell[number]
                for channel, by_spell in comparison.met.items()
                if by_spell[number]
            }
        self._recipients = list(self._find_recipients())

    def __len__(self) -> int:
        return len(self._recipients)

    def __iter__(self) -> Iterator[Notice]:
        for account, customer, not_for in self._recipients:
            key = Audience(CUSTOMER, str(customer.pk)) if customer else Audience(ACCOUNT, str(account.pk))
            yield Notice(account, customer, self._parts(self._met[str(key)]), not_for)

    @property
    def accounts(self) -> int:
        """How many accounts get a notice, for themselves or for a customer."""
        return len({account for account, _, _ in self._recipients})

    @cached_property
    def remarks(self) -> list[str]:
        """What the sender should know, since the notices do not say it."""
        old, new, comparison = self.occasion.old, self.occasion.new, self._comparison
        remarks = [old.caveat]
        if isinstance(new.version, DraftedShop) and len(self):
            remarks.append("The change set has not been applied. Apply it before these are sent.")
        if self.occasion.spans_time and new.version is CURRENT and StalePrices.objects.exists():
            remarks.append("Some changes are not in these prices yet: they wait for the next recalculation.")
        if later := [show_moment(each) for each in self.occasion.later_dates]:
            remarks.append(
                f"The change set also starts or ends prices on {some(later)}, which these leave out."
            )
        if skus := sorted(comparison.unanswered):
            remarks.append(
                f"Not compared, since the system that provides their prices gave no answer: "
                f"{counted(len(skus), 'product')} ({some(skus, 50)})."
            )
        buyers = comparison.buyers.keys() - comparison.old.clientele.buyers.keys()
        if new_accounts := [str(each) for key, each in self._stored_accounts.items() if key in buyers]:
            remarks.append(
                f"These accounts had no old prices, since they are newer: {some(new_accounts, 50)}."
            )
        stores = comparison.new.clientele.stores
        if new_stores := [
            stores[code].name for code in stores if code not in comparison.old.clientele.stores
        ]:
            remarks.append(f"Not compared, since they are new or have a new code: {some(new_stores)}.")
        return list(filter(None, remarks))

    def category(self, item: Item) -> tuple[str, ...]:
        """The names of a product's categories, from the root down."""
        return self._categories.get(item.categories[0], ()) if item.categories else ()

    @cached_property
    def unit_names(self) -> dict[str, str]:
        """Each unit's name by its code."""
        return {code: entry.label for code, (_, entry) in self._version.select(objects.UNITS).items()}

    @cached_property
    def _categories(self) -> dict[str, tuple[str, ...]]:
        found = self._version.select(objects.CATEGORIES)
        paths = paths_to_root({code: (code, entry.parent) for code, (_, entry) in found.items()})
        return {code: tuple(found[each].entry.label for each in path[::-1]) for code, path in paths.items()}

    @cached_property
    def _stored_accounts(self) -> dict[str, Account]:
        """By their keys. A notice is addressed as they are called today, and a deleted one gets none."""
        return {f"{ACCOUNT}:{each.pk}": each for each in Account.objects.order_by("code")}

    def _find_recipients(self) -> Iterator[tuple[Account, Customer | None, list[Customer]]]:
        buyers = self._comparison.buyers
        ids = (int(code) for kind, code in map(Audience.parse, self._met) if kind == CUSTOMER)
        customers = defaultdict(list)
        for each in Customer.objects.filter(pk__in=among(ids)):
            customers[buyers[f"{CUSTOMER}:{each.pk}"].account].append(
                (each, self._met[f"{CUSTOMER}:{each.pk}"])
            )
        for key, account in self._stored_accounts.items():
            usual = self._met.get(key, {})
            members = customers[buyers[key].account] if key in buyers else ()
            apart = [(customer, own) for customer, own in members if own != usual]
            if usual:
                yield account, None, [customer for customer, _ in apart]
            yield from ((account, customer, []) for customer, own in apart if own)

    def _parts(self, met: _Met) -> list[NoticePart]:
        changes, stores = self._comparison.changes, self._comparison.new.clientele.stores
        places: dict[tuple[int, ...], list[Place]] = defaultdict(list)
        for (code, channel), numbers in met.items():
            market = self._markets.get(channel.market, "") if stores[code].markets else ""
            places[tuple(numbers)].append(Place(stores[code].name, market))
        return [
            NoticePart(changes[numbers[0]].currency, own, sorted(map(changes.__getitem__, numbers), key=_sku))
            for numbers, own in places.items()
        ]

    @cached_property
    def _markets(self) -> dict[str, str]:
        return Shoppers(self._version).markets


def _sku(change: ChangedProduct) -> str:
    return change.item.sku


@contextmanager
def open_notices(request: NoticeRequest, *, progress: Progress | None = None) -> Iterator[Notices]:
    """The notices that are asked for, which may be none, to read within the block from one snapshot."""
    try:
        with snapshot():
            yield _find_notices(request, timezone.now(), progress or _ignore)
    except (KeyError, NotFound):
        for change_set in ChangeSet.objects.filter(pk=request.change_set or 0):
            if change_set.is_open:
                verify(change_set)  # If a code names nothing because the draft does not fit, this says why.
        raise


def _find_notices(request: NoticeRequest, now: datetime, progress: Progress) -> Notices:
    """Those of the first occasion that has any."""
    accounts = CURRENT.require(objects.ACCOUNTS, request.accounts)
    ids: Collection[int | None] = {pk for pk, _ in accounts.values()}
    selection = Selection(ids, request.store or "", request.currency or "", request.ordered)
    first: Notices | None = None
    for occasion in _occasions(request, now):
        comparison = Comparison(occasion, selection)
        comparison.run(progress)
        if notices := Notices(comparison):
            return notices
        first = notices if first is None else first
    assert first is not None
    return first


def _occasions(request: NoticeRequest, now: datetime) -> Iterator[Occasion]:
    if (request.change_set is None) == (request.old_at is None):
        raise Refusal("Name either a change set, or the date of the old prices.")
    if request.old_at:
        return iter([between(request.old_at, request.at or now, now=now)])
    if not (change_set := ChangeSet.objects.filter(pk=request.change_set or 0).first()):
        raise NotFound(f"There is no change set {request.change_set}.")
    return of_change_set(change_set, request.at, now=now)


def _ignore(stage: str, done: int, total: int) -> None:
    pass
