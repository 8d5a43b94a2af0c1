"""From a gap that someone met to the lists that lack the range, and closing it in one of them."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import datetime
from decimal import Decimal

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils.timezone import get_default_timezone

from pricing import models
from pricing.engine.editing.edits import Edit, Stored
from pricing.engine.editing.gap_fixes import Hole, Scope, Side, find_holes
from pricing.engine.offers import Offer, Shelf, TierMode, show_offer
from pricing.engine.products import Item
from pricing.engine.quantities import Ladder, show_quantities
from pricing.engine.quote.pricer import Error
from pricing.engine.shop import Shopper
from pricing.services.changes.applying import submit
from pricing.services.changes.drafts import ProductChange, draft
from pricing.services.changes.publishing import lock_lists
from pricing.services.data.codes import find_list
from pricing.services.data.database import among
from pricing.services.data.offer_table import read_offers
from pricing.services.data.price_books import open_books
from pricing.services.data.products import require_items
from pricing.services.data.shoppers import Shoppers
from pricing.services.errors import Conflict, NotAllowed, NotFound, Refusal

MOST_LACKS = 10


@dataclass(frozen=True)
class Gap:
    """Where it was met: in one list, by a shopper of a store or contract, or with neither, in any list."""

    sku: str
    min: Decimal | None = None
    max: Decimal | None = None
    list: str = ""
    store: str = ""
    contract: str = ""
    audience: str = ""
    market: str = ""
    currency: str = ""
    unit: str = ""
    at: datetime | None = None


@dataclass(frozen=True)
class Lack:
    """A hole in one list."""

    price_list: models.PriceList
    item: Item
    """Whose offers have the hole: the parent's, for a variant that takes its prices."""
    stored: Stored
    hole: Hole

    @property
    def quantities(self) -> str:
        return show_quantities(self.hole.min, self.hole.max, self.hole.scope.ladder.unit)

    @property
    def key(self) -> str:
        """Tells it from the others, and from what it was before its offers changed."""
        zone = get_default_timezone()
        around = [show_offer(offer, zone) for side in Side if (offer := self.hole.neighbour(side))]
        return " | ".join([str(self.price_list.pk), self.item.sku, self.quantities, *around])


@dataclass
class Diagnosis:
    item: Item
    ladder: Ladder
    lacks: list[Lack] = field(default_factory=list)
    closed_lists: list[models.PriceList] = field(default_factory=list)
    """Lists that lack the range because they are not running, or that only a provider can change."""
    reason: str = ""
    """Why the shopper has no price. Blank if they have one, or if no shopper was named."""
    awaits_recalculation: bool = False

    @property
    def is_fixed(self) -> bool:
        return not (self.lacks or self.closed_lists or self.reason) or self.awaits_recalculation


def diagnose(gap: Gap, *, now: datetime) -> Diagnosis:
    """Refuses an unknown code."""
    item = require_items([gap.sku])[gap.sku]
    if (ladder := item.ladder(gap.unit)) is None:
        raise NotFound(f"{item.sku} is not sold in “{gap.unit}”.")
    shopper = _shopper(gap, max(gap.at or now, now))
    found = Diagnosis(item, ladder)
    scope = Scope(shopper.currency, ladder, shopper.market, shopper.audiences, shopper.at)
    if gap.list:
        _inspect(found, [find_list(gap.list)], scope, gap, now=now, since=now)
    elif not ((gap.store or gap.contract) and _follow_shopper(found, shopper, scope, gap, now)):
        _follow_offers(found, scope, gap, now)
    return found


@transaction.atomic
def fix_gap(gap: Gap, *, key: str, fix: Side | Decimal, user: User, now: datetime) -> models.ChangeSet:
    """Close the lack with this `key`, by stretching a neighbour or with a new tier at a price.

    The change set is applied, or pending where its list requires approval.
    """
    seen = _lack(gap, key, now)
    lock_lists(models.PriceList.objects.filter(pk=seen.price_list.pk))
    lack = _lack(gap, key, now)
    edits: list[Edit] = lack.hole.stretch(fix) if isinstance(fix, Side) else lack.hole.fill(fix)
    if not edits:
        raise Refusal(f"There is no tier {fix} this gap.")
    change_set = draft(
        price_list=lack.price_list,
        changes=[ProductChange(lack.item, lack.stored, edits)],
        source=models.ChangeSet.Source.FIX,
        user=user,
        reason=f"{lack.item.sku} had no price for {lack.quantities}.",
    )
    submit(change_set, user=user)
    return change_set


def pending_fixes(found: Diagnosis) -> QuerySet[models.ChangeSet]:
    """The changes to these products' prices that await approval in the lists that lack the range."""
    touches = models.Change.objects.filter(
        change_set=OuterRef("pk"), product__in=[lack.item.id for lack in found.lacks]
    )
    lists = [lack.price_list for lack in found.lacks]
    return models.ChangeSet.objects.filter(
        Exists(touches), status=models.ChangeSet.Status.PENDING, price_list__in=lists
    )


def _lack(gap: Gap, key: str, now: datetime) -> Lack:
    for lack in diagnose(gap, now=now).lacks:
        if lack.key == key:
            return lack
    raise Conflict("These prices have changed since the page was opened, so nothing was done.")


def _shopper(gap: Gap, at: datetime) -> Shopper:
    shoppers = Shoppers()
    shopper = shoppers.find(
        at=at,
        store=gap.store or next(iter(shoppers.stores), None),
        market=gap.market,
        currency=gap.currency,
        audience=gap.audience,
        contract=gap.contract,
    )
    return shopper if gap.store else replace(shopper, market=gap.market)


def _follow_shopper(found: Diagnosis, shopper: Shopper, scope: Scope, gap: Gap, now: datetime) -> bool:
    """Look in the lists that the shopper's price asks for. False if they cannot use the contract."""
    try:
        [book] = open_books([shopper], [gap.sku])
    except NotAllowed:
        return False
    whole, pricer = book.pricer(gap.sku, gap.unit), book.pricer(gap.sku, gap.unit)
    assert whole is not None
    assert pricer is not None
    low = found.ladder.up(gap.min or Decimal(0))
    missing = [
        part
        for part in whole.spans()
        if part.value.amount is None
        and (gap.max is None or part.min <= gap.max)
        and (part.max is None or low <= part.max)
    ]
    if not missing:
        return True
    found.reason = missing[0].value.reason
    # `pricer` is asked for nothing else, so that it consults only the lists that matter here.
    starts = [max(part.min, low) for part in missing if part.value.error == Error.NO_PRICE]
    for start in starts:
        pricer.price(start)
    lookup = pricer.lookup
    lacking = [code for code in lookup.consulted if not all(lookup.origin(code, start) for start in starts)]
    holding = [code for code in lacking if book.shelves.get(code)]
    codes = holding or lacking
    rows = {row.code: row for row in models.PriceList.objects.filter(code__in=among(codes))}
    running = [rows[code] for code in codes if book.visit.shop.lists[code].runs_at(shopper.at)]
    found.closed_lists += [rows[code] for code in codes if rows[code] not in running]
    if running:
        last = min(filter(None, (gap.max, missing[-1].max)), default=None)
        met = replace(gap, min=starts[0], max=last)
        # Until the shopper meets the gap another list fills it, and its prices must stand.
        _inspect(found, running, scope._replace(currency=lookup.currency), met, now=now, since=scope.at)
        found.awaits_recalculation = not found.lacks and not any(each.provider for each in running)
    return True


def _follow_offers(found: Diagnosis, scope: Scope, gap: Gap, now: datetime) -> None:
    ids = [pk for pk in (found.item.id, found.item.parent_id) if pk]
    offers = models.Offer.objects.filter(
        product__in=ids, currency=scope.currency, unit__code=scope.ladder.unit
    )
    lists = list(models.PriceList.objects.filter(pk__in=offers.values("price_list")))
    _inspect(found, lists, scope, gap, now=now, since=now)
    if not lists:
        found.reason = f"No list has a price for it in {scope.currency}."


def _inspect(
    found: Diagnosis, lists: list[models.PriceList], scope: Scope, gap: Gap, *, now: datetime, since: datetime
) -> None:
    family = [found.item, *(require_items([found.item.parent]).values() if found.item.parent else ())]
    rows = models.Offer.objects.filter(
        price_list__in=among(each.pk for each in lists), product__in=[member.id for member in family]
    )
    stored: dict[tuple[int, int | None], dict[int, Offer]] = defaultdict(dict)
    for offer, (list_id, product_id, pk) in read_offers(
        rows.order_by("pk"), "price_list_id", "product_id", "pk"
    ):
        stored[list_id, product_id][pk] = offer
    for price_list in lists:
        if price_list.provider:
            found.closed_lists.append(price_list)
            continue
        offers = {member: list(stored[price_list.pk, member.id].values()) for member in family}
        # An offer of a variant's own would hide all of its parent's.
        owner = max(family, key=lambda own: (scope.has_live(offers[own]), bool(scope.offers(offers[own]))))
        shelf = Shelf(TierMode(price_list.tier_mode), offers[owner])
        holes = find_holes(shelf, scope, gap.min or Decimal(0), gap.max, now=now, since=since)
        found.lacks += (Lack(price_list, owner, stored[price_list.pk, owner.id], hole) for hole in holes)
    del found.lacks[MOST_LACKS:]
