"""The combined price list: one price from the lists in a shopper's chain."""

from decimal import Decimal

from pricing.engine.assignments import AssignedList, Combining
from pricing.engine.offers import TierMode
from pricing.engine.prices import SourceOffer
from pricing.engine.quantities import SalesUnit
from pricing.engine.quote.lookup import Lookup


def counted_links(lookup: Lookup) -> list[AssignedList]:
    """The lists of the chain that count for this product."""
    chain = lookup.context.assigned_lists
    if lookup.context.shop.combining == Combining.LOWEST:
        return chain
    for index, assigned in enumerate(chain):
        if lookup.competing_offers(assigned.price_list).has_live_offers:
            return [lower for lower in chain[index:] if lower.merge] if assigned.merge else [assigned]
    return []


def combined(lookup: Lookup, quantity: Decimal) -> SourceOffer | None:
    holder = None
    for assigned in counted_links(lookup):
        rival = lookup.winner(assigned.price_list, quantity, assigned.level)
        if rival and (
            holder is None or not holds_off(holder, rival, lookup.context.shop.combining, lookup.sales_unit)
        ):
            holder = rival
    return holder


def holds_off(
    holder: SourceOffer, rival: SourceOffer, combining: Combining, sales_unit: SalesUnit
) -> str | None:
    """Why the winner of a lower list does not take the price over; None if it does."""
    by_priority = combining == Combining.PRIORITY
    if by_priority and sales_unit.round_up(rival.offer.min_quantity) <= sales_unit.round_up(
        holder.offer.min_quantity
    ):
        return "its tier does not start above that of a higher list"
    if (not by_priority or holder.tier_mode == TierMode.LOWEST) and rival.offer.price >= holder.offer.price:
        return "it is no cheaper than a higher list"
    return None
