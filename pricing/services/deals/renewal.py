"""Renewing deals. A renewal is a new contract with its own net prices, so the old one stays on record."""

import re
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from functools import partial
from typing import NamedTuple, TypeVar

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.timezone import get_default_timezone, localdate

from contracts.dates import read_moment, show_moment
from contracts.models import Contract
from contracts.periods import Period
from pricing import models
from pricing.engine.editing.bulk import Arithmetic
from pricing.engine.editing.edits import tier_key
from pricing.engine.editing.renewal import carried_over, end_after_as_long
from pricing.engine.offers import Offer
from pricing.engine.products import Item
from pricing.services.data.database import among, lock_objects
from pricing.services.data.entries import ContractEntry, PeriodEntry, PriceListEntry
from pricing.services.data.objects import CONTRACTS, PRICE_LISTS
from pricing.services.data.products import load_items
from pricing.services.deals.drafting import (
    Deal,
    FreeCodes,
    draft_deals,
    first_year,
    making_way,
    read_deals,
    shared_lists,
)
from pricing.services.errors import Refusal

ENDING_DAYS = 90
_YEAR_AT_END = re.compile(r"[- ]20\d\d(-\d{1,3})?$")

P = TypeVar("P", bound=PeriodEntry)


class RenewalTerms(NamedTuple):
    """What is asked of every renewal."""

    start: datetime | None = None
    """By default, the end of the old deal."""
    end: datetime | None = None
    """By default, that which makes it as long as the old one."""
    percent: Decimal = Decimal(0)
    """By how much the net prices rise."""


class RaisedPrice(NamedTuple):
    """A net price of a renewal, and what it was in the old deal."""

    item: Item
    old: Decimal
    offer: Offer


class Renewal(NamedTuple):
    """A deal as it is stored, and either the deal that is to follow it or the reason that none can."""

    old: Deal
    new: Deal | None = None
    obstacle: str = ""
    notes: tuple[str, ...] = ()
    """What whoever renews it should know."""
    prices: Sequence[RaisedPrice] = ()


def with_renewed(contracts: QuerySet[Contract]) -> QuerySet[Contract]:
    """`contracts`, each with `is_renewed`: whether an active contract renews it."""
    return contracts.annotate(is_renewed=_is_renewed())


def _is_renewed() -> Exists:
    return Exists(Contract.objects.filter(renews=OuterRef("pk"), active=True))


def ending_within(contracts: QuerySet[Contract], days: int, *, now: datetime) -> QuerySet[Contract]:
    """Those that have not ended, and whose last day is at most `days` after today."""
    limit = read_moment(localdate(now) + timedelta(days=days), end=True)
    return contracts.filter(valid_until__gt=now, valid_until__lte=limit)


def to_renew(contracts: QuerySet[Contract], *, now: datetime) -> QuerySet[Contract]:
    """Those that are active, end within `ENDING_DAYS` and have not been renewed."""
    return ending_within(contracts, ENDING_DAYS, now=now).filter(~_is_renewed(), active=True)


def waiting_renewals() -> dict[str, int]:
    """By the code of the contract that it renews, the id of each change set that awaits approval."""
    added = models.ObjectChange.objects.filter(
        section=CONTRACTS.section, object_id=None, change_set__status=models.ChangeSet.Status.PENDING
    )
    found = ((each.after.get("renews"), each.change_set_id) for each in added)
    return {code: pk for code, pk in found if code}


def plan_renewals(codes: Collection[str], terms: RenewalTerms, *, now: datetime) -> list[Renewal]:
    """The renewal of each of these contracts, in the order of their codes. It writes nothing."""
    deals = [deal for _, deal in sorted(read_deals(codes).items())]
    planner = _Planner(deals, terms, now)
    return _on_renewed_bases([planner.renewal(deal) for deal in deals])


@transaction.atomic
def draft_renewals(
    codes: Collection[str], terms: RenewalTerms, *, now: datetime, user: User | None, reason: str = ""
) -> models.ChangeSet:
    """One draft that renews all these contracts. Refuses if any of them cannot be renewed.

    An old deal that would overlap its renewal ends when that starts, since the lower of two prices wins.
    """
    lock_objects()
    renewals = plan_renewals(codes, terms, now=now)
    if obstacles := [f"“{each.old.contract.label}”: {each.obstacle}" for each in renewals if each.obstacle]:
        raise Refusal("\n".join(obstacles))
    deals = []
    for old, new in ((each.old.contract, each.new) for each in renewals if each.new):
        if old.period.shared_with(new.contract.period):
            deals.append(Deal(making_way(old, new.contract.valid_from)))
        deals.append(new)
    change_set = draft_deals(deals, user=user, reason=reason or "Renewal")
    if change_set is None:
        raise Refusal("There is no contract to renew.")
    return change_set


class _Planner:
    """Works out renewals, from what it reads once for them all."""

    def __init__(self, deals: Sequence[Deal], terms: RenewalTerms, now: datetime) -> None:
        contracts = [deal.contract for deal in deals]
        self.terms, self.now = terms, now
        self.codes = FreeCodes(CONTRACTS)
        self.items = load_items(sku for deal in deals for sku in deal.net_prices or ())
        self.lists = PRICE_LISTS.by_key([each.net_prices for each in contracts if each.net_prices])
        self.shared = shared_lists(contracts)
        self.renewed = renewals_of([each.code for each in contracts])
        self.waiting = waiting_renewals()

    def renewal(self, old: Deal) -> Renewal:
        contract = old.contract
        try:
            self._check(contract)
            period = self._period(contract.period)
        except Refusal as refusal:
            return Renewal(old, obstacle=str(refusal))
        following = self._following(contract, period)
        notes = _notes(contract, following)
        price_list = self.lists[contract.net_prices].entry if contract.net_prices else None
        if price_list and price_list.provider:
            notes.append(
                f"Its net prices come from the provider of “{price_list.label}”, and are not changed."
            )
        if (
            price_list is None
            or price_list.provider
            or (price_list.code in self.shared and not self.terms.percent)
        ):
            return Renewal(old, Deal(following), notes=tuple(notes))
        if price_list.code in self.shared:
            notes.append(f"It gets a raised copy of “{price_list.label}”, and no longer follows that list.")
        prices = list(self._net_prices(old, period))
        by_sku: dict[str, list[Offer]] = {}
        for each in prices:
            by_sku.setdefault(each.item.sku, []).append(each.offer)
        if len(prices) < sum(map(len, (old.net_prices or {}).values())):
            notes.append("Net prices whose own dates are outside the new period are left out.")
        like = _list_for(price_list, contract.period, period)
        new = Deal(following.model_copy(update={"net_prices": None}), by_sku, like)
        return Renewal(old, new, notes=tuple(notes), prices=prices)

    def _check(self, contract: ContractEntry) -> None:
        if renewal := self.renewed.get(contract.code):
            raise Refusal(f"It has been renewed already, as “{renewal.label}”.")
        if pk := self.waiting.get(contract.code):
            raise Refusal(f"Its renewal awaits approval, in change set {pk}.")
        if not contract.active:
            raise Refusal("It is inactive. Make it active first.")
        if not contract.audiences:
            raise Refusal("It is for no account or group. To make it last longer, change its end.")

    def _period(self, old: Period) -> Period:
        zone, start = get_default_timezone(), self.terms.start or old.end
        if start is None:
            raise Refusal("It has no end. Give the day on which the new deal starts.")
        period = Period(start, self.terms.end or end_after_as_long(old, start, zone))
        if not (self.terms.start or self.terms.end) and period.end and period.end <= self.now:
            today = read_moment(localdate(self.now)) or self.now
            period = Period(today, end_after_as_long(old, today, zone))
        if old.start and start <= old.start:
            raise Refusal(f"The new deal must start after this one does, on {show_moment(old.start)}.")
        if period.is_empty:
            raise Refusal(f"The new deal would end before it starts, on {show_moment(start)}.")
        return period

    def _following(self, old: ContractEntry, period: Period) -> ContractEntry:
        year, carried = first_year(period), partial(_carried, old=old.period, new=period)
        stems = (_YEAR_AT_END.sub("", text) or text for text in (old.code, old.label))
        fields = {
            **self.codes.take_with_name(*stems, year=year),
            "renews": old.code,
            "discounts": carried(
                old.discounts, lambda each: (each.sku, each.category, each.min_quantity or 0)
            ),
            "rules": carried(old.rules, lambda each: None),
        }
        return _during(old, period).model_copy(update=fields)

    def _net_prices(self, old: Deal, period: Period) -> Iterator[RaisedPrice]:
        arithmetic = Arithmetic(percent=self.terms.percent)
        for sku, offers in (old.net_prices or {}).items():
            item = self.items[sku]
            for offer, own in carried_over(offers, old.contract.period, period, partial(tier_key, item)):
                raised = arithmetic.applied_to(item, offer) if self.terms.percent else offer
                yield RaisedPrice(item, offer.price, raised.during(own))


def _during(entry: P, period: Period) -> P:
    return entry.model_copy(update={"valid_from": period.start, "valid_until": period.end})


def _carried(entries: Sequence[P], subject: Callable[[P], Hashable], *, old: Period, new: Period) -> list[P]:
    return [_during(entry, period) for entry, period in carried_over(entries, old, new, subject)]


def _list_for(price_list: PriceListEntry, old: Period, new: Period) -> PriceListEntry:
    """The settings of a renewal's list. A schedule that is over stays, since no schedule means always."""
    schedule = _carried(price_list.schedule, lambda each: None, old=old, new=new) or price_list.schedule
    return price_list.model_copy(update={"schedule": schedule})


def _notes(old: ContractEntry, new: ContractEntry) -> list[str]:
    """Where the renewal does not simply follow on."""
    notes, start = [], new.period.some_moment
    if old.period.shared_with(new.period):
        notes.append(f"The old deal will end on {show_moment(start, end=True)}, so that they do not overlap.")
    elif old.valid_until and old.valid_until < start:
        first, last = show_moment(old.valid_until), show_moment(start, end=True)
        notes.append(f"Neither deal holds from {first} until {last}.")
    if len(new.discounts) < len(old.discounts):
        notes.append("Discounts whose own dates are outside the new period are left out.")
    if old.rules and not new.rules:
        notes.append("None of its price rules runs in the new period.")
    return notes


def renewals_of(codes: Collection[str]) -> dict[str, ContractEntry]:
    """The active contracts that renew these, by the code of the one that each renews."""
    found = CONTRACTS.read(Q(renews__code__in=among(codes), active=True))
    return {each.renews or "": each for each in found.values()}


def _on_renewed_bases(renewals: list[Renewal]) -> list[Renewal]:
    """`renewals`, each inheriting from its base's renewal where the base itself is over by then."""
    planned = {each.old.contract.code: each.new.contract for each in renewals if each.new}
    codes = {contract.base for contract in planned.values() if contract.base}
    bases, following = CONTRACTS.by_key(codes), renewals_of(codes) | planned
    result = []
    for renewal in renewals:
        if (deal := renewal.new) and (code := deal.contract.base):
            base, (start, end) = bases[code].entry, deal.contract.period
            if (later := following.get(code)) and start and later.period.covers(start):
                base = later
                deal = deal._replace(contract=deal.contract.model_copy(update={"base": later.code}))
            renewal = renewal._replace(new=deal)
            if base.valid_until and (end is None or base.valid_until < end):
                note = (
                    f"Its base, “{base.label}”, holds only until {show_moment(base.valid_until, end=True)}."
                )
                renewal = renewal._replace(notes=(*renewal.notes, note))
        result.append(renewal)
    return result
