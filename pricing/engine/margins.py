"""Margins: the share of a price that is left when its cost is paid. $10.00 on a cost of $8.00 is 20%."""

from decimal import Decimal
from fractions import Fraction

from catalog.numbers import MAX_DECIMALS, plain
from pricing.engine.money import round_half_up, round_price
from pricing.engine.offers import OffersByList
from pricing.engine.prices import ExactPrice
from pricing.engine.products import Item
from pricing.engine.quantities import SalesUnit
from pricing.engine.quote.context import ShopperContext
from pricing.engine.quote.lookup import Lookup, ProviderUnavailable
from pricing.engine.quote.pricer import Pricer

Amount = Decimal | Fraction


def margin(price: Amount | None, cost: Amount | None) -> Fraction | None:
    """(price − cost) ÷ price, exactly and in percent. None if either is unknown, or the price is zero."""
    if not price or cost is None:
        return None
    return 100 * (1 - Fraction(cost) / Fraction(price))


def is_under(price: Amount | None, cost: Amount | None, least: Decimal) -> bool:
    """Whether the margin is known to be under `least` percent. To give away what has a cost always is."""
    if price is None or cost is None:
        return False
    found = margin(price, cost)
    return cost > 0 if found is None else found < least


def unit_cost(pricer: Pricer, quantity: Decimal) -> Fraction | None:
    """The cost of one unit when `quantity` is bought, in the shopper's currency and unit, not rounded.

    None if the site has no cost list, if that has no cost for the quantity, or if its provider failed.
    """
    lookup = pricer.lookup
    return cost_in(lookup.context, lookup.offers_by_list, pricer.item, pricer.sales_unit, quantity)


def cost_in(
    context: ShopperContext, offers: OffersByList, item: Item, sales_unit: SalesUnit, quantity: Decimal
) -> Fraction | None:
    """As `unit_cost`, with no pricer. Costs always convert: directly, or by way of the store's currency."""
    if (code := context.shop.cost_list) is None:
        return None
    shopper = context.shopper
    for currency in (shopper.currency, shopper.store.currency) if context.rate else (shopper.currency,):
        lookup = Lookup(context, offers, item, sales_unit, currency, is_net=True)
        try:
            cost = lookup.winner(code, quantity)
        except ProviderUnavailable:
            return None
        if lookup.competing_offers(code).ranked:
            return cost and Fraction(cost.price) * (lookup.rate.factor if lookup.rate else 1)
    return None


def round_cost(cost: Fraction, currency: str, per: int = 1) -> Decimal:
    """A cost to show beside a price `per` that many. A converted one keeps two more decimals than a price."""
    return Decimal(plain(round_price(cost, min(ExactPrice(cost).places(currency, per) + 2, MAX_DECIMALS))))


def round_margin(percent: Fraction, least: Decimal | None = None) -> Decimal:
    """A margin to one decimal, or to more where it would seem to reach zero or `least`, and does not."""
    limits = [limit for limit in (Decimal(0), least) if limit is not None and percent < limit]
    for places in range(1, MAX_DECIMALS + 1):
        size = round_half_up(abs(percent), places)
        rounded = -size if percent < 0 else size
        if all(rounded < limit for limit in limits):
            break
    return rounded


def show_margin(percent: Fraction | None, least: Decimal | None = None) -> str:
    """A margin as people read it: 20.0%, −4.2%, or 9.97% beside a least margin of 10. Blank for None."""
    return "" if percent is None else f"{round_margin(percent, least):,f}%".replace("-", "−")
