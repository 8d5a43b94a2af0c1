"""The sentences of “Why this price” that tell its arithmetic: pooling, conversions and rounding."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from catalog.numbers import MAX_DECIMALS, counted, decimals, grouped
from pricing.engine.conversions import ExchangeRate
from pricing.engine.money import round_half_up, show_money
from pricing.engine.prices import ExactPrice, SourceOffer
from pricing.engine.quantities import show_quantities
from pricing.engine.quote.pricer import Price, Pricer
from pricing.engine.rules.steps import Round


def show_pooling(pricer: Pricer, quantity: Decimal, pooled: Decimal) -> str:
    own, whole = (show_quantities(each, each, pricer.sales_unit.code) for each in (quantity, pooled))
    others = f"the other lines of pool “{pricer.item.pool}”" if pricer.item.pool else "other lines"
    return f"Priced at the pooled quantity of {whole}: this line's {own} adds up with {others}."


def show_conversions(pricer: Pricer, price: Price) -> list[str]:
    """A sentence for each conversion of an offer that went into `price`, then for that of the result."""
    lines = [line for source in price.sources for line in _offer_conversions(pricer, source)]
    if (rate := pricer.rate) and price.exact:
        exchange = _exchange(price.exact.value / rate.factor, rate)
        lines.append(f"The price is worked out in {rate.base}: {exchange}")
    return list(dict.fromkeys(lines))


def show_rounding(pricer: Pricer, price: Price) -> str | None:
    """What the one rounding did, or why it kept more decimals than usual. None if it did neither."""
    if price.exact is None or price.amount is None:
        return None
    currency, value, per = pricer.currency, price.exact.value, pricer.rounded_per(price.exact)
    places, amount = price.exact.places(currency, per), show_money(price.amount, currency)
    text = f"{amount} is not rounded"
    if value != price.amount:
        text = f"{_show_exact(value, currency)} is rounded to {amount}"
    if decimals(price.amount) > places:
        usual = show_money(round_half_up(value, places), currency)
        return f"{text}, since {usual} would be more than 0.5% off."
    if decimals(price.amount) > price.exact.places(currency):
        return f"{text}: a product that is priced per {per:,} keeps {counted(places, 'decimal')}."
    return None if value == price.amount else f"{text}."


def show_round_step(pricer: Pricer, step: Round, result: ExactPrice) -> str:
    """The note on a round step, for a shopper whose currency is not the store's; else blank."""
    if step.is_passed_over(pricer.currency, pricer.context.shopper.store.currency):
        return f"Passed over: {pricer.currency} has no decimals."
    if rate := pricer.rate:
        return f"Rounded in {rate.currency}, to {_show_exact(result.value * rate.factor, rate.currency)}."
    return ""


def _offer_conversions(pricer: Pricer, source: SourceOffer) -> Iterator[str]:
    price_list, offer = pricer.context.shop.lists[source.price_list], source.offer
    value = Fraction(offer.price)
    if units := source.units:
        default = pricer.item.sales_units[0]
        sizes = " and ".join(
            f"1 {each.code} is {grouped(each.size)} {default.code}"
            for each in units
            if each.size and each != default
        )
        value *= units.factor
        old, new = show_money(offer.price, offer.currency), _show_exact(value, offer.currency)
        prices = f"{old} for 1 {offer.unit} is {new} for 1 {units.asked.code}"
        yield f"In list “{price_list}”, {prices}, as {sizes}."
    if source.rate:
        yield f"List “{price_list}” converts: {_exchange(value, source.rate)}"


def _exchange(value: Fraction, rate: ExchangeRate) -> str:
    old, new = _show_exact(value, rate.base), _show_exact(value * rate.factor, rate.currency)
    return f"{old} is {new}, at {rate.equation}{' in reverse' if rate.is_reversed else ''}."


def _show_exact(value: Fraction, currency: str) -> str:
    """An amount that is not rounded yet. An ellipsis stands for any decimals after the ninth."""
    shown = round_half_up(value, MAX_DECIMALS)
    return show_money(shown, currency) + ("" if shown == value else "…")
