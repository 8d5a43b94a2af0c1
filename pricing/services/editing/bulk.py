"""Bulk changes: from a selection of offers and what to do with them, to a draft change set."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from fractions import Fraction
from functools import partial
from itertools import groupby, zip_longest
from operator import itemgetter
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from contracts.currencies import currency_fault
from contracts.dates import show_moment
from pricing import models
from pricing.engine.editing import bulk
from pricing.engine.editing.edits import Edit, StoredOffers
from pricing.engine.products import Item
from pricing.engine.shop import Shop
from pricing.services.changes import jobs
from pricing.services.changes.applying import Progress, submit
from pricing.services.changes.approval import needs_approval
from pricing.services.changes.drafts import ProductChange, draft
from pricing.services.changes.offers.publishing import lock_lists
from pricing.services.changes.review import screen
from pricing.services.data.codes import find_list
from pricing.services.data.database import BATCH, batches
from pricing.services.data.filters import OfferFilter, not_over_at
from pricing.services.data.offer_table import stored_offers
from pricing.services.data.products import Catalog
from pricing.services.data.shop import load_rates
from pricing.services.editing.bulk_changes import AddTiers, BulkChange, Copy, EndOffers, Reprice
from pricing.services.errors import Refusal, some
from pricing.services.jobs.running import Run, job_kind, start_job
from pricing.services.sight import check_list


def selected_offers(selection: Mapping[str, str]) -> QuerySet[models.Offer]:
    """The offers that a selection names. Refuses an unreadable filter, which would widen the change."""
    offers = OfferFilter(selection, find_list(selection.get("list", "")).offers.all())
    if not offers.is_valid():
        faults = (f"{name}: {' '.join(errors)}" for name, errors in offers.errors.items())
        raise Refusal(f"The selection cannot be read. {' '.join(faults)}")
    return offers.qs


def draft_bulk(
    change: BulkChange, *, user: User | None, now: datetime, progress: Progress | None = None
) -> models.ChangeSet:
    """The draft of a bulk change. Refuses a price below zero. `progress` counts offers, not products."""
    if user:
        check_list(change.selection.get("list"), user)
    plan = _BulkPlan(change, now)
    return draft(
        price_list=plan.target,
        changes=plan.changes(progress),
        source=models.ChangeSet.Source.BULK,
        user=user,
        reason=change.describe(plan.detail),
    )


def start_bulk(change: BulkChange, *, user: User) -> models.Job:
    """The job that drafts a bulk change for someone to check: at once if small, else in the background."""
    large = selected_offers(change.selection)[: jobs.LARGE].count() >= jobs.LARGE
    title = f"Bulk change to {change.selection['list']}"
    return start_job(
        _draft_job, title=title, user=user, background=large, order=change.model_dump(mode="json")
    )


@transaction.atomic
def submit_bulk(change: BulkChange, *, now: datetime) -> models.ChangeSet | None:
    """Draft and submit a bulk change with nobody checking it, as often as cron likes.

    Gives None if there is nothing to change, and the waiting change set if one has just these edits.
    """
    lock_lists(models.PriceList.objects.filter(pk=_target(change).pk))
    change_set = draft_bulk(change, user=None, now=now)
    waiting = models.ChangeSet.objects.filter(
        price_lists=change_set.price_list,
        status=models.ChangeSet.Status.PENDING,
        products=change_set.products,
    )
    twin = next(
        (other for other in waiting if needs_approval(other) and _have_same_edits(change_set, other)), None
    )
    if twin or not change_set.products:
        transaction.set_rollback(True)
        return twin
    submit(change_set, user=None)
    if change_set.is_open:
        screen(change_set)
    return change_set


@job_kind("draft_bulk_change")
@transaction.atomic
def _draft_job(run: Run, order: dict[str, Any]) -> None:
    change_set = draft_bulk(
        BulkChange(**order), user=run.user, now=timezone.now(), progress=partial(run.progress, "planning")
    )
    if not change_set.products:
        raise Refusal("This would change no price, so no draft was made.")
    screen(change_set, progress=partial(run.progress, "checking"))
    run.finish(f"{change_set} is ready for you to check.", change_set=change_set)


def _have_same_edits(*change_sets: models.ChangeSet) -> bool:
    rows = (each.changes.values_list("product", "packed_edits").iterator(BATCH) for each in change_sets)
    return all(own == other for own, other in zip_longest(*rows))


def _target(change: BulkChange) -> models.PriceList:
    """The list that a bulk change writes to."""
    to_list = change.action.to_list if isinstance(change.action, Copy) else ""
    return find_list(to_list or change.selection.get("list", ""))


class _BulkPlan:
    """A bulk change with its lists, offers and exchange rate looked up."""

    def __init__(self, change: BulkChange, now: datetime) -> None:
        self.change = change
        self.timing = bulk.Timing(now, change.effective)
        self.source, self.target = find_list(change.selection.get("list", "")), _target(change)
        action = change.action
        since = action.moment if isinstance(action, EndOffers) else self.timing.since
        self.offers = selected_offers(change.selection).filter(not_over_at(since))
        self.detail, rate = "", Fraction(1)
        if isinstance(action, Copy):
            rate = self._prepare_copy(action)
        elif isinstance(action, Reprice) and action.amount:
            self.detail = f" {_only_currency(self.offers, 'An amount is in one currency')}".rstrip()
        self.arithmetic = bulk.Arithmetic(
            rate=rate,
            rounding=change.rounding,
            as_shown=change.as_shown,
            **action.model_dump(include={"percent", "amount"}),
        )

    def changes(self, progress: Progress | None) -> Iterator[ProductChange]:
        catalog = Catalog()
        done, total = 0, self.offers.count() if progress else 0
        rows = self.offers.order_by("product_id").values_list("product_id", "pk").iterator(BATCH)
        by_product = ((product, [pk for _, pk in own]) for product, own in groupby(rows, itemgetter(0)))
        for batch in map(dict, batches(by_product)):
            items = catalog.by_id(batch)
            source = stored_offers(self.source.pk, batch)
            target = source if self.target == self.source else stored_offers(self.target.pk, batch)
            for product, ids in batch.items():
                selected = {pk: source[product][pk] for pk in sorted(ids) if pk in source[product]}
                if selected:
                    item, stored = items[product], dict(sorted(target[product].items()))
                    yield ProductChange(item, stored, self._edits(item, selected, stored))
                done += len(ids)
            if progress:
                progress(done, total)

    def _edits(self, item: Item, selected: StoredOffers, stored: StoredOffers) -> list[Edit]:
        action, timing, arithmetic = self.change.action, self.timing, self.arithmetic
        try:
            match action:
                case Reprice():
                    return bulk.reprice(item, selected, arithmetic, timing)
                case EndOffers():
                    return bulk.end_offers(selected, action.moment)
                case AddTiers(pattern=tiers, replace=replace):
                    rounding, as_shown = arithmetic.rounding, arithmetic.as_shown
                    return bulk.generate_tiers(
                        item, selected, stored, tiers, rounding, timing, replace=replace, as_shown=as_shown
                    )
                case Copy(currency=currency, replace=replace):
                    return bulk.copy_offers(
                        item, selected, stored, arithmetic, currency, timing, replace=replace
                    )
        except bulk.NegativePrice as error:
            raise Refusal(f"{item.sku}: {error}. Nothing was changed.") from None

    def _prepare_copy(self, copy: Copy) -> Fraction:
        """Narrows the offers to those that are converted, if any are, and gives the rate."""
        self.detail = f" from {self.source}"
        if copy.currency and (fault := currency_fault(copy.currency)):
            raise Refusal(fault)
        foreign = self.offers.exclude(currency=copy.currency)
        base = copy.currency and _only_currency(foreign, "Prices are converted from one currency")
        if not base:
            if self.target == self.source and self.offers.exists():
                raise Refusal("That would copy prices onto themselves. Choose another list or currency.")
            return Fraction(1)
        rate = Shop(rates=load_rates([copy.currency])).rate(base, copy.currency, self.timing.since)
        if rate is None:
            when = show_moment(self.timing.since)
            raise Refusal(f"There is no exchange rate from {base} to {copy.currency} in force on {when}.")
        self.offers = foreign
        self.detail += f", with {rate.equation}"
        return rate.factor


def _only_currency(offers: QuerySet[models.Offer], why: str) -> str:
    """The one currency of `offers`, or blank if there are none. Refuses several, saying `why`."""
    currencies = sorted(offers.order_by().values_list("currency", flat=True).distinct())
    if len(currencies) > 1:
        raise Refusal(f"{why}, and the offers are in {some(currencies)}. Select those of one currency.")
    return "".join(currencies)
