"""The combined price list: one price from all the lists that are assigned to a shopper.

Take a special list of 8.00 from 1, above a standard list of 10.00 from 1, 9.00 from 10 and 7.00 from 50.
Combined by priority, with both lists merging:

    5 cost 8.00 each: the standard tier starts no higher than the special list's.
    10 cost 8.00 each: the standard tier starts higher, but is no cheaper.
    50 cost 7.00 each: the standard tier starts higher and is cheaper, so it takes over.

If the special list does not merge, every quantity costs 8.00.

A list that is marked as a promotion takes no part in that. It then takes over wherever it is cheaper.
"""

from decimal import Decimal

from pricing.engine.assignments import AssignedList, Combining
from pricing.engine.conversions import UnitConversion
from pricing.engine.offers import TierMode
from pricing.engine.prices import SourceOffer
from pricing.engine.quote.lookup import Lookup

ListNotes = dict[AssignedList, str]
"""Why each of a shopper's lists did not give the price. Blank if it did, or if it had no price to give."""


def combined(lookup: Lookup, quantity: Decimal, notes: ListNotes | None = None) -> SourceOffer | None:
    """The offer that prices `quantity` in the shopper's lists. What befalls each list goes into `notes`."""
    if notes is not None:
        notes.update(dict.fromkeys(lookup.context.assigned_lists, ""))
    lists = _merging_lists(lookup, notes)
    notes = {} if notes is None else notes
    best = best_list = None
    for assigned in lists:
        if (rival := lookup.winner(assigned.price_list, quantity, assigned.level)) is None:
            continue
        if best and (note := _why_lower_list_loses(lookup, best, rival)):
            notes[assigned] = note
            continue
        if best_list:
            notes[best_list] = "Lost: a lower list's tier takes over."
        best, best_list = rival, assigned
    for assigned in lookup.context.promotions:
        if best is None or best_list is None:
            notes[assigned] = "Left out: a promotion only lowers a price that another list gives."
        elif rival := lookup.winner(assigned.price_list, quantity, assigned.level):
            if rival.price >= best.price:
                notes[assigned] = "Lost: a promotion counts only where it is cheaper."
                continue
            notes[best_list] = "Lost: a promotion is cheaper."
            best, best_list = rival, assigned
    return best


def _merging_lists(lookup: Lookup, notes: ListNotes | None) -> list[AssignedList]:
    """The lists that count for the product. By priority, the first with a live offer decides which."""
    lists = lookup.context.regular_lists
    if lookup.context.shop.combining == Combining.LOWEST:
        return lists
    for index, first in enumerate(lists):
        if lookup.competing_offers(first.price_list).has_live_offers:
            merging = [lower for lower in lists[index:] if lower.merge] if first.merge else [first]
            if notes is not None:
                note = f"Left out: {'it' if first.merge else 'a higher list'} does not merge."
                notes.update((lower, note) for lower in lists[index:] if lower not in merging)
            return merging
    return []


def _why_lower_list_loses(lookup: Lookup, higher: SourceOffer, lower: SourceOffer) -> str | None:
    """Why the winner of a lower list does not take the price over from a higher list's; None if it does."""
    by_priority = lookup.context.shop.combining == Combining.PRIORITY
    if by_priority and not _starts_above(lookup, lower, higher):
        return "Lost: its tier does not start above that of a higher list."
    if (not by_priority or higher.tier_mode == TierMode.LOWEST) and lower.price >= higher.price:
        return "Lost: it is no cheaper than a higher list."
    return None


def _starts_above(lookup: Lookup, lower: SourceOffer, higher: SourceOffer) -> bool:
    """Whether the tier of `lower` starts at a higher sellable quantity than that of `higher`.

    Two tiers from other units are compared in the default unit. Pieces from 1 and from 50 both start at
    one box of 100, yet the box must cost what its pieces do.
    """
    unit = lookup.item.sales_units[0] if lower.units and higher.units else lookup.sales_unit

    def start(source: SourceOffer) -> Decimal:
        if source.units is None:
            return unit.round_up(source.offer.min_quantity)
        offered = source.units.offered
        return UnitConversion(offered, unit).asked_quantity(offered.round_up(source.offer.min_quantity))

    return start(lower) > start(higher)
