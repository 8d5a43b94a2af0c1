"""Changes to many offers at once, as the edits that they make to one product.

A new price is computed as a rule's would be: exact between steps, and rounded once. An offer that
is over is history, and is left as it is.
"""

from collections.abc import Callable, Sequence
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, partial
from typing import NamedTuple

from pricing.engine.editing.edits import Edit, StoredOffers, merge_offers, tier_key
from pricing.engine.editing.phasing import phase_in, starting
from pricing.engine.money import extra_decimals
from pricing.engine.offers import Offer, group_offers
from pricing.engine.prices import ExactPrice
from pricing.engine.products import Item
from pricing.engine.quantities import SalesUnit, show_quantities
from pricing.engine.rules.steps import FrozenModel, Number, Round
from pricing.engine.scopes import Scope


class NegativePrice(ValueError):
    """A change would take a price below zero. The message reads on from the product's SKU."""


class Timing(NamedTuple):
    """When a bulk change is made, and when it takes effect."""

    now: datetime
    effective: datetime | None = None
    """If given, nothing before it changes: old offers end then, and new ones start."""

    @property
    def since(self) -> datetime:
        return self.effective or self.now


class Arithmetic(FrozenModel):
    """What is done to a price, in this order."""

    rate: Fraction = Fraction(1)
    percent: Number = Decimal(0)
    amount: Number = Decimal(0)
    rounding: Round | None = None
    as_shown: bool = False
    """Whether the amount and the rounding are for a price as pages show it, such as per 100, or for one."""

    @cached_property
    def factor(self) -> Fraction:
        return self.rate * (1 + Fraction(self.percent) / 100)

    def applied_to(self, item: Item, offer: Offer, currency: str = "") -> Offer:
        """An offer for `item` at its new price, in `currency` if that is given."""
        currency = currency or offer.currency
        basis = item.price_basis(offer.unit)
        per = basis.size if self.as_shown else 1
        value = Fraction(offer.price) * self.factor + Fraction(self.amount) / per
        if value < 0:
            quantities = show_quantities(offer.min_quantity, offer.max_quantity, offer.unit)
            old = basis.show(offer.price, offer.currency)
            raise NegativePrice(f"the price of {old} for {quantities} would fall below zero")
        price = ExactPrice(value, extra_decimals(offer.price, offer.currency))
        if self.rounding:
            shown = self.rounding.applied_to(ExactPrice(value * per, 0), currency)
            extra = shown.extra_decimals + len(str(per)) - 1
            price = ExactPrice(shown.value / per, max(price.extra_decimals, extra))
        return offer._replace(
            price=price.rounded(currency, item.price_basis(offer.unit).size), currency=currency
        )


class PatternTier(FrozenModel):
    """One tier of a pattern: 10 or more at −5%."""

    quantity: Number
    percent: Number


def reprice(item: Item, selected: StoredOffers, arithmetic: Arithmetic, timing: Timing) -> list[Edit]:
    """The edits that give each selected offer its new price.

    Each keeps its own period, so that a promotion still lies over the price that it interrupts.
    """
    return [
        edit
        for pk, offer in _not_over(selected, timing.since).items()
        for edit in _change(pk, offer, arithmetic.applied_to(item, offer), timing.effective)
    ]


def end_offers(selected: StoredOffers, moment: datetime) -> list[Edit]:
    """The edits that end the selected offers at `moment`, and remove those that would start later."""
    return [edit for pk, offer in selected.items() for edit in _change(pk, offer, None, moment)]


def copy_offers(
    item: Item,
    selected: StoredOffers,
    target: StoredOffers,
    arithmetic: Arithmetic,
    currency: str,
    timing: Timing,
    *,
    replace: bool = False,
) -> list[Edit]:
    """The edits that copy offers into `target`. `replace` removes its others in those currencies."""
    copies = [
        arithmetic.applied_to(item, offer, currency) for offer in _not_over(selected, timing.since).values()
    ]
    replaced = {offer.currency for offer in copies if replace}
    return _replace_tiers(item, target, copies, timing, lambda offer: offer.currency in replaced)


def generate_tiers(
    item: Item,
    selected: StoredOffers,
    stored: StoredOffers,
    pattern: Sequence[PatternTier],
    rounding: Round | None,
    timing: Timing,
    *,
    replace: bool = False,
    as_shown: bool = False,
) -> list[Edit]:
    """The edits that add a pattern's tiers above the first selected tier of each scope and precedence.

    Their prices come from that tier's. `replace` also removes the other tiers above it.
    """
    tiers: list[Offer] = []
    firsts: dict[tuple[object, ...], Decimal] = {}
    for key, offers in group_offers(_not_over(selected, timing.since).values(), _table_key).items():
        if sales_unit := item.sales_unit(offers[0].unit):
            firsts[key] = first = min(sales_unit.round_up(offer.min_quantity) for offer in offers)
            for base in (offer for offer in offers if sales_unit.round_up(offer.min_quantity) == first):
                tiers += _tiers_from(
                    item, base, pattern, partial(Arithmetic, rounding=rounding, as_shown=as_shown), sales_unit
                )

    def is_replaced(offer: Offer) -> bool:
        return replace and offer.min_quantity > firsts.get(_table_key(offer), offer.min_quantity)

    return _replace_tiers(item, stored, tiers, timing, is_replaced)


def _table_key(offer: Offer) -> tuple[object, ...]:
    return Scope.of(offer), offer.precedence


def _tiers_from(
    item: Item,
    base: Offer,
    pattern: Sequence[PatternTier],
    arithmetic: Callable[..., Arithmetic],
    sales_unit: SalesUnit,
) -> list[Offer]:
    """`base` and the pattern's tiers above it. Of two that start at one quantity, the last counts."""
    by_start = {
        sales_unit.round_up(each.quantity): each for each in sorted(pattern, key=lambda each: each.quantity)
    }
    breaks = [each for start, each in by_start.items() if start > sales_unit.round_up(base.min_quantity)]
    if not breaks:
        return [base]
    tiers = [
        arithmetic(percent=each.percent)
        .applied_to(item, base)
        ._replace(min_quantity=each.quantity, max_quantity=None)
        for each in breaks
    ]
    if base.max_quantity is not None:
        base = base._replace(max_quantity=sales_unit.round_up(breaks[0].quantity) - sales_unit.step)
    return [base, *tiers]


def _replace_tiers(
    item: Item,
    stored: StoredOffers,
    incoming: Sequence[Offer],
    timing: Timing,
    is_replaced: Callable[[Offer], bool],
) -> list[Edit]:
    """The edits by which `incoming` offers replace the same tiers, and any that `is_replaced` picks.

    Only what is still to come is compared, so two offers that are both running match whenever each began,
    and offers that overlap in time go on overlapping.
    """
    if not incoming:
        return []
    coming = {pk: starting(offer, timing.since) for pk, offer in _not_over(stored, timing.since).items()}
    starts = {starting(offer, timing.since): offer.valid_from for offer in incoming}
    keys = {(tier_key(item, offer), offer.valid_from) for offer in starts}
    others = {pk: o for pk, o in coming.items() if (tier_key(item, o), o.valid_from) not in keys}
    staying = {pk: offer for pk, offer in others.items() if not is_replaced(offer)}
    arrivals = {_up_to_successor(item, offer, coming, staying): start for offer, start in starts.items()}
    leaving = {pk: offer for pk, offer in coming.items() if pk not in staying}
    edits: list[Edit] = []
    for _, new, pk in merge_offers(item, leaving, list(arrivals), replace=True):
        if pk is not None:
            old = stored[pk]
            edits += _change(pk, old, new and new._replace(valid_from=old.valid_from), timing.effective)
        elif new:
            edits.append(Edit(None, new if timing.effective else new._replace(valid_from=arrivals[new])))
    return edits


def _up_to_successor(item: Item, offer: Offer, coming: StoredOffers, staying: StoredOffers) -> Offer:
    """`offer`, ending where a price is already scheduled to follow the one that it replaces."""
    if not staying:
        return offer
    key = tier_key(item, offer)
    ends = {
        o.valid_until
        for o in coming.values()
        if o.valid_from == offer.valid_from and tier_key(item, o) == key
    }
    successors = [o.valid_from for o in staying.values() if o.valid_from in ends and tier_key(item, o) == key]
    return offer._replace(valid_until=min(filter(None, [offer.valid_until, *successors]), default=None))


def _change(pk: int, old: Offer, new: Offer | None, effective: datetime | None) -> list[Edit]:
    """The edits that put `new`, or nothing, in the place of `old`: outright, or phased in at `effective`."""
    offers = [new] if new else []
    if effective:
        offers = phase_in([old], offers, effective)
    if offers == [old]:
        return []
    return [Edit(old, offers[0] if offers else None, pk), *(Edit(None, added) for added in offers[1:])]


def _not_over(offers: StoredOffers, moment: datetime) -> dict[int, Offer]:
    return {pk: offer for pk, offer in offers.items() if not offer.is_over_at(moment)}
