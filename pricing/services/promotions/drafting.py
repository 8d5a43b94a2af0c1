"""Drafting a promotion as one change set: its list with a schedule, the offers, and the assignments."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from datetime import datetime
from functools import partial
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone
from django.utils.text import slugify

from catalog.numbers import grouped
from contracts.audiences import Audience
from contracts.dates import show_period
from contracts.models import Account
from pricing import models
from pricing.engine.assignments import AssignmentKey, Level
from pricing.engine.editing.edits import Edit
from pricing.engine.editing.promotions import Placement, RegularPrices, place_for_audiences, place_in_stores
from pricing.engine.offers import Offer
from pricing.engine.products import Item
from pricing.engine.quote.lookup import ProviderUnavailable
from pricing.engine.shop import Shopper, Store
from pricing.services.changes.applying import Progress
from pricing.services.changes.drafts import Draft, ProductChange
from pricing.services.changes.objects.recording import object_change
from pricing.services.data.codes import find_names
from pricing.services.data.database import among
from pricing.services.data.entries import (
    AssignedListEntry,
    AssignmentEntry,
    PeriodEntry,
    PriceListEntry,
)
from pricing.services.data.objects import ASSIGNMENTS, PRICE_LISTS
from pricing.services.data.offers import load_entered_offers, skus_by_id
from pricing.services.data.products import Catalog, require_items
from pricing.services.data.shop import load_shop
from pricing.services.data.shoppers import Buyers, Shoppers
from pricing.services.deals.drafting import FreeCodes, first_year, name_with
from pricing.services.errors import NotFound, Refusal, some
from pricing.services.jobs.running import Run, job_kind, start_job
from pricing.services.promotions.outcome import judge_promotion
from pricing.services.promotions.terms import Promotion
from pricing.services.providers import provided_offers

LARGE = 2000
"""From this many products times audiences on, drafting is left to a worker."""


def start_promotion(promotion: Promotion, *, user: User) -> models.Job:
    """The job that drafts a promotion for someone to check: at once if small, else in the background."""
    size = promotion.products().count() * max(len(promotion.audiences), 1)
    return start_job(
        _draft_job,
        title=f"Promotion: {promotion.name}",
        user=user,
        background=size >= LARGE,
        promotion=promotion.model_dump(mode="json"),
    )


@job_kind("draft_promotion")
@transaction.atomic
def _draft_job(run: Run, promotion: dict[str, Any]) -> None:
    change_set = draft_promotion(
        Promotion(**promotion), user=run.user, now=timezone.now(), progress=partial(run.progress, "planning")
    )
    run.finish("The promotion is ready for you to check. No price has moved yet.", change_set=change_set)


@transaction.atomic
def draft_promotion(
    promotion: Promotion, *, user: User | None, now: datetime, progress: Progress | None = None
) -> models.ChangeSet:
    """The draft of a promotion, whose reason says whom it misses. Refuses one that lowers no price."""
    if promotion.span(now).is_empty:
        raise Refusal("The promotion must end after it starts, and not in the past.")
    plan = _Plan(promotion, now, progress)
    draft = Draft(source=models.ChangeSet.Source.FORM, user=user)
    lists, placed = [], defaultdict(list)
    for entry, regular, placements in plan.lists():
        lists.append(object_change(PRICE_LISTS, None, None, entry))
        draft.add_offers(models.PriceList(code=entry.code), plan.changes(regular))
        for placement in placements:
            placed[placement.key].append(entry.code)
    if not draft.change_set.products:
        raise Refusal(
            "None of these products has a price in the assigned lists, so there is none to take a "
            "percentage off. A promotion lowers the prices of the lists that are assigned to its shoppers."
        )
    draft.add_objects([*lists, *_assignment_changes(placed)])
    outcome = judge_promotion(promotion, draft.save(), now=now, progress=progress)
    if not outcome.lowers_prices:
        raise Refusal(" ".join(["This promotion would lower no price.", *outcome.notes]))
    draft.change_set.reason = "\n".join([plan.description(), *outcome.notes])
    return draft.save()


class _Plan:
    """A promotion with its shoppers and their assignments looked up."""

    def __init__(self, promotion: Promotion, now: datetime, progress: Progress | None) -> None:
        self.promotion, self.span, self.progress = promotion, promotion.span(now), progress
        self.shop = load_shop()
        self.audiences = list(map(Audience.parse, promotion.audiences))
        wanted = [
            *(("category", code) for code in promotion.categories),
            *(("product", sku) for sku in (*promotion.skus, *promotion.prices)),
            *(("store", code) for code in promotion.stores),
            *self.audiences,
        ]
        self.names = find_names(wanted)
        if unknown := [f"{kind} “{code}”" for kind, code in wanted if code not in self.names[kind]]:
            raise NotFound(f"There is no {some(unknown)}.")

    def lists(self) -> Iterator[tuple[PriceListEntry, RegularPrices | None, list[Placement]]]:
        """Its lists, each with the prices that it comes off and its placements.

        One is enough, unless a percentage comes off prices that differ among its stores or audiences.
        """
        promotion, codes = self.promotion, FreeCodes(PRICE_LISTS)
        shared = self._by_regular_prices() if promotion.percent else [(None, self._placements())]
        for regular, placements in shared:
            entry = PriceListEntry(
                code=codes.take(slugify(promotion.name) or "promotion", first_year(self.span)),
                name=name_with(promotion.name, f"({self._whose(placements[0])})")
                if len(shared) > 1
                else promotion.name,
                promotion=True,
                provider="",
                tier_mode="nearest",
                schedule=[PeriodEntry.model_construct(valid_from=promotion.start, valid_until=promotion.end)],
            )
            yield entry, regular, placements

    def changes(self, regular: RegularPrices | None) -> Iterator[ProductChange]:
        for item, offers in self._discounted(regular) if regular else self._given():
            yield ProductChange(item, {}, [Edit(None, offer) for offer in offers])

    def description(self) -> str:
        """“Spring sale: 15% off Fasteners, for everyone, from 1 Mar 2030 until 14 Mar 2030.”"""
        promotion, names = self.promotion, self.names
        what = some([*names.get("category", {}).values(), *promotion.skus, *promotion.prices])
        how = f"{grouped(promotion.percent)}% off" if promotion.percent else "special prices for"
        whom = some([name for kind in ("store", "group", "account") for name in names.get(kind, {}).values()])
        return f"{promotion.name}: {how} {what}, for {whom or 'everyone'}, {show_period(promotion.period)}."

    def _placements(self) -> list[Placement]:
        stores = list(Shoppers().stores.values()) or [Store()]
        if self.audiences:
            codes = among(code for kind, code in self.audiences if kind == Level.GROUP)
            groups = dict(Account.objects.filter(group__code__in=codes).values_list("code", "group__code"))
            return place_for_audiences(self.shop, stores, self.promotion.audiences, groups)
        chosen = [store for store in stores if store.code in self.promotion.stores] or stores
        return place_in_stores(self.shop, chosen, is_every_store=not self.promotion.stores)

    def _by_regular_prices(self) -> Sequence[tuple[RegularPrices | None, list[Placement]]]:
        buyers = Buyers(self.promotion.audiences)
        with_offers = models.Offer.objects.filter(audience__gt="").order_by()
        named = set(with_offers.values_list("audience", flat=True).distinct())
        found: dict[Hashable, tuple[RegularPrices, list[Placement]]] = {}
        for placement in self._placements():
            guests = (Shopper(each, self.span.some_moment, each.currency) for each in placement.stores)
            regular = RegularPrices(
                self.shop, (buyers.shopper(guest, placement.audience) for guest in guests), named
            )
            found.setdefault(regular.key, (regular, []))[1].append(placement)
        return list(found.values())

    def _whose(self, placement: Placement) -> str:
        """What tells one of several lists apart: “trade”, “us” or both."""
        return ", ".join(filter(None, placement.key[1:]))[:15] or "all stores"

    def _given(self) -> Iterator[tuple[Item, list[Offer]]]:
        items = require_items(self.promotion.prices)
        return ((items[sku], offers) for sku, offers in self.promotion.prices.items())

    def _discounted(self, regular: RegularPrices) -> Iterator[tuple[Item, list[Offer]]]:
        assert self.promotion.percent is not None
        lists, products = [self.shop.lists[code] for code in regular.lists], self.promotion.products()
        done, total = 0, products.count()
        for items in Catalog().in_batches(products):
            by_sku = {item.sku: item for item in items}
            held = load_entered_offers(lists, skus_by_id(items)) | {
                each.code: provided_offers(each, by_sku, regular.shopper)
                for each in lists
                if each.provider and each.active
            }
            try:
                for item in items:
                    yield item, regular.offers(item, held, self.promotion.percent, self.span)
            except ProviderUnavailable as failure:
                raise Refusal(f"{failure} Try again later.") from None
            done += len(items)
            if self.progress:
                self.progress(done, total)


def _assignment_changes(placed: dict[AssignmentKey, list[str]]) -> Iterator[models.ObjectChange]:
    """The changes that put these lists first in each assignment, which is made if there is none."""
    blanks = {
        key: AssignmentEntry(
            account=key[1] if key[0] == Level.ACCOUNT else None,
            group=key[1] if key[0] == Level.GROUP else None,
            store=key[2],
        )
        for key in placed
    }
    stored = ASSIGNMENTS.by_key([blank.key for blank in blanks.values()])
    for key, blank in blanks.items():
        pk, before = stored.get(blank.key) or (None, None)
        entry = before or blank
        links = [AssignedListEntry(list=code) for code in dict.fromkeys(placed[key])]
        yield object_change(ASSIGNMENTS, pk, before, entry.model_copy(update={"lists": links + entry.lists}))
