"""A list's offers laid out with products down and quantity breaks across."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from django.db.models import Q, QuerySet
from django.utils.timezone import get_default_timezone

from catalog.models import DEFAULT_UNIT, Product
from contracts.currencies import DEFAULT_CURRENCY
from contracts.models import Store
from contracts.periods import Period
from pricing import models
from pricing.engine.editing.edits import StoredOffers
from pricing.engine.health.findings import Finding
from pricing.engine.health.list_checks import check_offers
from pricing.engine.offers import Offer, ProductOffers, TierMode
from pricing.engine.products import Item
from pricing.engine.quantities import SalesUnit
from pricing.engine.scopes import Scope
from pricing.services.data.database import among, snapshot
from pricing.services.data.filters import running_at
from pricing.services.data.offer_table import stored_offers
from pricing.services.data.paging import Page, Window, first_with
from pricing.services.data.products import Catalog

SAMPLE = 2000
"""How many of a list's offers are read to see what it usually holds."""


class When(StrEnum):
    """Whether an offer has ended, is running or is yet to start."""

    PAST = "past"
    CURRENT = "current"
    FUTURE = "future"

    @classmethod
    def of(cls, offer: Offer, now: datetime) -> "When":
        if offer.runs_at(now):
            return cls.CURRENT
        return cls.FUTURE if offer.valid_from and offer.valid_from > now else cls.PAST

    def condition(self, now: datetime) -> Q:
        if self == When.CURRENT:
            return running_at(now)
        return Q(valid_from__gt=now) if self == When.FUTURE else Q(valid_until__lte=now)


class GridLine(NamedTuple):
    """One row of cells. A product needs several where it has more than one offer at a break."""

    template: Offer
    """What an offer typed into an empty cell has besides its price and quantities."""
    cells: dict[Decimal, tuple[int, Offer]]
    """By break, each offer with its id."""


class GridRow(NamedTuple):
    """One product in a grid, with its lines of cells and its faults."""

    item: Item
    lines: list[GridLine]
    findings: list[Finding]
    priced_through: SalesUnit | None
    """The unit whose offers are converted for this one, which has none."""


@dataclass(frozen=True)
class Grid:
    """A page of products, and the breaks that head the columns."""

    page: Page[GridRow]
    breaks: list[Decimal]
    quantity_decimals: int
    other_scopes: list[Scope]
    """Some in which the list has offers, the commonest first."""


def usual_scope(offers: QuerySet[models.Offer]) -> Scope:
    """The scope to start from: one for everyone if some of `offers` are, else the commonest."""
    if scopes := _sampled_scopes(offers):
        return min(scopes, key=lambda scope: (bool(scope.audience), bool(scope.market), -scopes[scope]))
    currencies = list(Store.objects.order_by().values_list("currency", flat=True).distinct()[:2])
    return Scope(currencies[0] if len(currencies) == 1 else DEFAULT_CURRENCY, DEFAULT_UNIT)


@snapshot()
def read_grid(
    price_list: models.PriceList,
    *,
    scope: Scope,
    when: When,
    products: QuerySet[Product],
    every_product: bool,
    window: Window,
    now: datetime,
) -> Grid:
    """A page of the `products` that have offers in this scope and time.

    A grid of current offers shows the other products too, if `every_product` asks or none has any.
    """
    in_view = price_list.offers.filter(
        when.condition(now), Q(**scope._asdict() | {"market": scope.market or None})
    )
    every_product &= when == When.CURRENT
    if not every_product:
        priced = first_with(in_view, products, window.stop)
        every_product = not priced and when == When.CURRENT
        products = products if every_product else Product.objects.filter(pk__in=among(priced))
    catalog = Catalog()
    items = window.holding(catalog.read(products.order_by("sku")[window.start : window.stop]))
    stored = stored_offers(price_list.pk, (item.id for item in items.rows))
    decimals = catalog.unit_decimals[scope.unit]
    rows = []
    for item in items.rows:
        own = stored[item.id or 0]
        shown = {pk: o for pk, o in own.items() if Scope.of(o) == scope and When.of(o, now) == when}
        lines = _lines(shown, scope, when, decimals)
        through = _priced_through(item, own.values(), scope, now) if when == When.CURRENT else None
        rows.append(GridRow(item, lines, findings_in(price_list, item, own.values(), scope, now), through))
    breaks = {column(Decimal(0), decimals), *(at for row in rows for line in row.lines for at in line.cells)}
    scopes = _sampled_scopes(price_list.offers.all())
    scopes.update(Scope.of(offer) for own in stored.values() for offer in own.values())
    others = [other for other, _ in scopes.most_common() if other != scope]
    return Grid(Page(rows, items.number, items.has_next), sorted(breaks), decimals, others)


def column(minimum: Decimal, decimals: int) -> Decimal:
    """The break that an offer is shown under. Minimums up to the unit's smallest step share the first."""
    if minimum > Decimal(1).scaleb(-decimals):
        return minimum
    return Decimal(0 if decimals else 1)


def findings_in(
    price_list: models.PriceList, item: Item, offers: Iterable[Offer], scope: Scope, now: datetime
) -> list[Finding]:
    """What the list's check finds in the offers that a shopper in `scope` sees."""
    product_offers = ProductOffers(TierMode(price_list.tier_mode), scope.purchase.applicable(offers))
    return check_offers(item, product_offers, now, get_default_timezone())


def _priced_through(item: Item, offers: Iterable[Offer], scope: Scope, now: datetime) -> SalesUnit | None:
    sales_unit = item.sales_unit(scope.unit)
    offered = {offer.unit for offer in replace(scope.purchase, unit=None, at=now).applicable(offers)}
    if sales_unit is None or sales_unit.code in offered:
        return None
    return next((other for other in item.convertible_into(sales_unit) if other.code in offered), None)


def _sampled_scopes(offers: QuerySet[models.Offer]) -> Counter[Scope]:
    rows = offers.order_by().values_list(*Scope._fields)[:SAMPLE]
    return Counter(Scope(currency, unit, market or "", audience) for currency, unit, market, audience in rows)


def _lines(offers: StoredOffers, scope: Scope, when: When, decimals: int) -> list[GridLine]:
    """One product's offers in lines, by precedence and period. Current ones share a line where they fit."""
    sets: dict[tuple[int, Period, int], dict[Decimal, tuple[int, Offer]]] = defaultdict(dict)
    repeats: Counter[tuple[int, Period, Decimal]] = Counter()
    for pk, offer in sorted(offers.items(), key=lambda pair: _order(*pair)):
        at = column(offer.min_quantity, decimals)
        sets[offer.precedence, offer.period, repeats[offer.precedence, offer.period, at]][at] = pk, offer
        repeats[offer.precedence, offer.period, at] += 1
    lines: list[tuple[int, dict[Decimal, tuple[int, Offer]]]] = []
    for (precedence, _, _), cells in sets.items():
        roomy = (line for rank, line in lines if rank == precedence and line.keys().isdisjoint(cells))
        if when == When.CURRENT and (line := next(roomy, None)):
            line.update(cells)
        else:
            lines.append((precedence, cells))
    return [GridLine(_template(scope, precedence, cells), cells) for precedence, cells in lines or [(0, {})]]


def _order(pk: int, offer: Offer) -> tuple[object, ...]:
    """The sort key that puts standing prices before promotions."""
    return abs(offer.precedence), bool(offer.valid_until), offer.period.some_moment, pk


def _template(scope: Scope, precedence: int, cells: Mapping[Decimal, tuple[int, Offer]]) -> Offer:
    """A line's template. A new offer starts and ends with the others in its line, where they agree."""
    starts = {offer.valid_from for _, offer in cells.values()}
    ends = {offer.valid_until for _, offer in cells.values()}
    start, end = (moments.pop() if len(moments) == 1 else None for moments in (starts, ends))
    return Offer(Decimal(0), valid_from=start, valid_until=end, precedence=precedence, **scope._asdict())
