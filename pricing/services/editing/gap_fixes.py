"""From a gap that someone met to the lists that lack the range, and closing it in one of them."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import datetime
from decimal import Decimal

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.timezone import get_default_timezone

from catalog.models import DEFAULT_UNIT
from pricing import models
from pricing.engine.editing.edits import Edit, StoredOffers
from pricing.engine.editing.gap_fixes import Gap, ListedProduct, Side
from pricing.engine.offers import Offer, ProductOffers, TierMode, show_offer
from pricing.engine.products import Item
from pricing.engine.quantities import SalesUnit, show_quantities
from pricing.engine.quote.pricer import LineError
from pricing.engine.shop import PriceList, Shopper
from pricing.services.changes.applying import submit
from pricing.services.changes.drafts import ProductChange, draft
from pricing.services.changes.offers.publishing import lock_lists
from pricing.services.data.codes import find_list
from pricing.services.data.database import among
from pricing.services.data.offer_table import read_offers
from pricing.services.data.price_books import load_price_books
from pricing.services.data.products import require_items
from pricing.services.data.shop import load_rates
from pricing.services.data.shoppers import Shoppers
from pricing.services.errors import Conflict, NotAllowed, NotFound, Refusal
from pricing.services.sight import check_list, hidden_from

MOST_GAPS = 10


@dataclass(frozen=True)
class GapReport:
    """Where a gap was met: in one list, by a shopper of a store or contract, or else in any list."""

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
class ListGap:
    """A gap in one list, with the stored offers that a fix would edit."""

    price_list: models.PriceList
    item: Item
    """Whose offers have the gap: the parent's, for a variant that takes its prices."""
    stored: StoredOffers
    gap: Gap
    converted_into: str
    """The currency or unit that the gap was met in, if not those offers': “in USD”, “by the box”."""

    @property
    def quantities(self) -> str:
        return show_quantities(self.gap.min, self.gap.max, self.gap.offers.sales_unit.code)

    @property
    def key(self) -> str:
        """A text that tells this gap from others, and from itself before its offers changed."""
        zone = get_default_timezone()
        around = [show_offer(offer, zone) for side in Side if (offer := self.gap.neighbour(side))]
        return " | ".join([str(self.price_list.pk), self.item.sku, self.quantities, *around])


@dataclass
class Diagnosis:
    """What is behind a reported gap: the lists that lack the range, or another reason."""

    item: Item
    sales_unit: SalesUnit
    list_gaps: list[ListGap] = field(default_factory=list)
    closed_lists: list[models.PriceList] = field(default_factory=list)
    """Lists that lack the range because they are not running, or that only a provider can change."""
    out_of_reach: list[tuple[models.PriceList, SalesUnit]] = field(default_factory=list)
    """Lists whose tiers are in a unit too large to price the smallest quantities, each with that unit."""
    reason: str = ""
    """Why the shopper has no price. Blank if they have one, or if no shopper was named."""
    awaits_recalculation: bool = False

    @property
    def is_fixed(self) -> bool:
        lacking = self.list_gaps or self.closed_lists or self.out_of_reach or self.reason
        return not lacking or self.awaits_recalculation


def diagnose(report: GapReport, *, now: datetime, user: User | None = None) -> Diagnosis:
    """Find the lists in which `user` can fix a reported gap. Refuses an unknown code."""
    if user:
        check_list(report.list, user)
    item = require_items([report.sku])[report.sku]
    if (sales_unit := item.sales_unit(report.unit)) is None:
        raise NotFound(f"{item.sku} is not sold in “{report.unit}”.")
    shopper = _shopper(report, max(report.at or now, now))
    found = Diagnosis(item, sales_unit)
    if report.list:
        _inspect(found, [find_list(report.list)], shopper, report, now=now, since=now)
    elif not ((report.store or report.contract) and _follow_shopper(found, shopper, report, now)):
        _follow_offers(found, shopper, report, now)
    hidden = hidden_from(user).lists if user else {}
    if any(each.price_list.pk in hidden for each in found.list_gaps):
        found.list_gaps = [each for each in found.list_gaps if each.price_list.pk not in hidden]
        found.reason = "A list of costs lacks these quantities. Ask someone who may view costs to add them."
    return found


@transaction.atomic
def fix_gap(
    report: GapReport, *, key: str, fix: Side | Decimal, user: User, now: datetime
) -> models.ChangeSet:
    """Close the gap with this `key`, by stretching a neighbour or with a new tier at a price.

    The change set is applied, or pending where its list requires approval.
    """
    seen = _list_gap(report, key, now)
    lock_lists(models.PriceList.objects.filter(pk=seen.price_list.pk))
    list_gap = _list_gap(report, key, now)
    edits: list[Edit] = list_gap.gap.stretch(fix) if isinstance(fix, Side) else list_gap.gap.fill(fix)
    if not edits:
        raise Refusal(f"There is no tier {fix} this gap.")
    change_set = draft(
        price_list=list_gap.price_list,
        changes=[ProductChange(list_gap.item, list_gap.stored, edits)],
        source=models.ChangeSet.Source.FIX,
        user=user,
        reason=f"{list_gap.item.sku} had no price for {list_gap.quantities}.",
    )
    submit(change_set, user=user)
    return change_set


def pending_fixes(found: Diagnosis) -> QuerySet[models.ChangeSet]:
    """The changes to these products' prices that await approval in the lists that lack the range."""
    touches = models.Change.objects.filter(
        change_set=OuterRef("pk"),
        product__in=[list_gap.item.id for list_gap in found.list_gaps],
        list_change__price_list__in=[list_gap.price_list for list_gap in found.list_gaps],
    )
    return models.ChangeSet.objects.filter(Exists(touches), status=models.ChangeSet.Status.PENDING)


def _list_gap(report: GapReport, key: str, now: datetime) -> ListGap:
    for list_gap in diagnose(report, now=now).list_gaps:
        if list_gap.key == key:
            return list_gap
    raise Conflict("These prices have changed since the page was opened, so nothing was done.")


def _shopper(report: GapReport, at: datetime) -> Shopper:
    """Who met the gap. For one in a single list, the store gives only its currency and not its market."""
    shoppers = Shoppers()
    shopper = shoppers.find(
        at=at,
        store=report.store or next(iter(shoppers.stores), None),
        market=report.market,
        currency=report.currency,
        audience=report.audience,
        contract=report.contract,
    )
    return shopper if report.store and not report.list else replace(shopper, market=report.market)


def _follow_shopper(found: Diagnosis, shopper: Shopper, report: GapReport, now: datetime) -> bool:
    """Look in the lists that the shopper's price asks for. False if they cannot use the contract."""
    try:
        [book] = load_price_books([shopper], [report.sku])
    except NotAllowed:
        return False
    whole, pricer = book.pricer(report.sku, report.unit), book.pricer(report.sku, report.unit)
    assert whole is not None
    assert pricer is not None
    low = found.sales_unit.round_up(report.min or Decimal(0))
    missing = [
        part
        for part in whole.ranges()
        if part.value.amount is None
        and (report.max is None or part.min <= report.max)
        and (part.max is None or low <= part.max)
    ]
    if not missing:
        return True
    found.reason = missing[0].value.reason
    # `pricer` is asked for nothing else, so that it consults only the lists that matter here.
    starts = [max(part.min, low) for part in missing if part.value.error == LineError.NO_PRICE]
    for start in starts:
        pricer.price(start)
    lookup = pricer.lookup
    lacking = [code for code in lookup.consulted if not all(lookup.winner(code, start) for start in starts)]
    holding = [code for code in lacking if book.offers_by_list.get(code)]
    codes = holding or lacking
    rows = {row.code: row for row in models.PriceList.objects.filter(code__in=among(codes))}
    running = [rows[code] for code in codes if book.context.shop.lists[code].runs_at(shopper.at)]
    found.closed_lists += [rows[code] for code in codes if rows[code] not in running]
    if running:
        last = min(filter(None, (report.max, missing[-1].max)), default=None)
        met = replace(report, min=starts[0], max=last)
        # Until the shopper meets the gap another list fills it, and its prices must stand.
        _inspect(found, running, replace(shopper, currency=lookup.currency), met, now=now, since=shopper.at)
        lacks = found.list_gaps or found.out_of_reach
        found.awaits_recalculation = not lacks and not any(each.provider for each in running)
    return True


def _follow_offers(found: Diagnosis, shopper: Shopper, report: GapReport, now: datetime) -> None:
    """Look in every list that has offers for the product or its parent."""
    ids = [pk for pk in (found.item.id, found.item.parent_id) if pk]
    units = [each.code for each in (found.sales_unit, *found.item.convertible_into(found.sales_unit))]
    offers = models.Offer.objects.filter(
        Q(currency=shopper.currency) | Q(price_list__convert=True), product__in=ids, unit__code__in=units
    )
    lists = list(models.PriceList.objects.filter(pk__in=offers.values("price_list"), promotion=False))
    _inspect(found, lists, shopper, report, now=now, since=now)
    if not lists:
        found.reason = f"No list has a price for it in {shopper.currency}."


def _inspect(
    found: Diagnosis,
    lists: list[models.PriceList],
    shopper: Shopper,
    report: GapReport,
    now: datetime,
    since: datetime,
) -> None:
    """Add to `found` the gaps that each of `lists` has for the shopper."""
    family = [found.item, *(require_items([found.item.parent]).values() if found.item.parent else ())]
    rows = models.Offer.objects.filter(
        price_list__in=among(each.pk for each in lists), product__in=[member.id for member in family]
    )
    stored: dict[tuple[int, int | None], dict[int, Offer]] = defaultdict(dict)
    for offer, (list_id, product_id, pk) in read_offers(
        rows.order_by("pk"), "price_list_id", "product_id", "pk"
    ):
        stored[list_id, product_id][pk] = offer
    rates = load_rates([shopper.currency]) if any(each.convert for each in lists) else []
    for price_list in lists:
        if price_list.provider:
            found.closed_lists.append(price_list)
            continue
        mode = TierMode(price_list.tier_mode)
        held = {each.sku: ProductOffers(mode, [*stored[price_list.pk, each.id].values()]) for each in family}
        terms = PriceList(price_list.code, convert=price_list.convert)
        listed = ListedProduct(terms, held, found.item, found.sales_unit, shopper, rates)
        sku, gaps, too_small_for = listed.gaps(report.min or Decimal(0), report.max, now=now, since=since)
        owner = next(each for each in family if each.sku == sku)
        for gap in gaps:
            into = _converted_into(gap, shopper.currency, found.sales_unit)
            found.list_gaps.append(ListGap(price_list, owner, stored[price_list.pk, owner.id], gap, into))
        if too_small_for:
            found.out_of_reach.append((price_list, too_small_for))
    del found.list_gaps[MOST_GAPS:]


def _converted_into(gap: Gap, currency: str, sales_unit: SalesUnit) -> str:
    words = []
    if gap.offers.shopper.currency != currency:
        words.append(f"in {currency}")
    if gap.offers.sales_unit != sales_unit:
        words.append(f"by the {'piece' if sales_unit.code == DEFAULT_UNIT else sales_unit.code}")
    return " ".join(words)
