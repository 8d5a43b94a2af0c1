"""Who pays what: for each product, the groups of shoppers who are charged alike."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterator
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

from pricing.engine.health.recipes import Recipe, RecipeBook
from pricing.engine.health.roster import Clientele, Mask, Roster, first_of, mask_of, numbers_in, picked
from pricing.engine.health.table_checks import Cost, Costs
from pricing.engine.money import round_price
from pricing.engine.offers import Offer, OffersByList, ProductOffers
from pricing.engine.products import Item
from pricing.engine.quantities import QuantityRange, SalesUnit, join_ranges, ranges_at
from pricing.engine.quote.context import ShopperContext
from pricing.engine.quote.lookup import Lookup, ProviderUnavailable
from pricing.engine.quote.pricer import LineError, Pricer
from pricing.engine.shop import Shopper, Store

Ask = Callable[[str, Shopper], dict[str, ProductOffers | None]]
"""Gives a provider's answer for a list's code and a shopper, by SKU."""
Bases = list[QuantityRange[tuple[Fraction, int] | None]]


class Channel(NamedTuple):
    """A currency and a market that some store sells in."""

    currency: str
    market: str


class Reached(NamedTuple):
    """The shoppers who meet a finding, and the codes of their stores and contracts."""

    audiences: tuple[str, ...]
    """Blank for guests. A customer is named only if their account, or else their group, is not."""
    stores: tuple[str, ...]
    contracts: tuple[str, ...]


class ShopPrices:
    """One version of a shop, ready to say what each shopper of a roster pays for any product."""

    def __init__(self, clientele: Clientele, roster: Roster, named: Collection[str]) -> None:
        """`named` are the audiences that offers are for."""
        self.clientele, self.roster, self.shop = clientele, roster, clientele.shop
        self.context = lru_cache(maxsize=20_000)(self._context)
        self.contexts = dict(self._shoppers())
        """For each spell that this version has, by number, its shopper at its start."""
        self.book = RecipeBook(self.shop, self.contexts.items(), named)
        self.in_store: dict[str | None, Mask] = defaultdict(int)
        for number in self.contexts:
            self.in_store[roster.spells[number].store] |= 1 << number
        self.everyone = sum(self.in_store.values())
        self.guests = [
            number
            for number in numbers_in(self.everyone & roster.unnamed)
            if not roster.spells[number].audience
        ]
        self.channels: dict[Channel, Mask] = defaultdict(int)
        for code, members in self.in_store.items():
            for channel in channels_of(clientele.stores[code]):
                self.channels[channel] |= members
        self.provided = [code for code, each in self.shop.lists.items() if each.provider and each.active]
        self.rate_moments = {moment for rate in self.shop.rates for moment in rate.period}
        scheduled = any(each.schedule for each in self.shop.lists.values())
        self.is_timeless = not (scheduled or self.provided or any(self.rate_moments))
        """Whether only a product's own offers can make its prices change with time, for one recipe."""

    def of_batch(self, offers_by_list: OffersByList, ask: Ask) -> Callable[[Item, Mask], "ProductPrices"]:
        """From a batch of products' offers, a function that gives one's prices for some spells."""
        holding: dict[str | None, list[str]] = defaultdict(list)
        for code, by_sku in offers_by_list.items():
            for sku in by_sku if code in self.shop.lists else ():
                holding[sku].append(code)

        def prices(item: Item, among: Mask) -> ProductPrices:
            held = {
                code: offers_by_list[code] for sku in (item.sku, item.parent) for code in holding.get(sku, ())
            }
            return ProductPrices(self, item, held, ask, among)

        return prices

    def under(self, contract: str) -> Mask:
        """The spells that a contract may price something for."""
        usual, filtered = self._usual_contracts
        return filtered | mask_of(number for number, code in enumerate(usual) if code == contract)

    def shoppers(self, audiences: Collection[str], contracts: Collection[str] = ()) -> Mask:
        """The spells of all who belong to one of `audiences`, or who name one of `contracts`."""
        return mask_of(
            number
            for number, context in self.contexts.items()
            if context.shopper.contract in contracts or not context.shopper.audiences.isdisjoint(audiences)
        )

    def contract_of(self, number: int, item: Item) -> str | None:
        """The contract that prices a product for a spell.

        Where several compete there is none, since other spells name each of those by itself.
        """
        own = self.contexts[number].contracts_for(item) or ()
        return own[0].contract.code if len(own) == 1 else None

    def reached(self, members: Mask, item: Item) -> Reached:
        """The shoppers in a mask, with their stores and the contracts that price a product for them."""
        usual, filtered = self._usual_contracts
        contracts = set(picked(usual, members & ~filtered))
        contracts.update(self.contract_of(number, item) for number in numbers_in(members & filtered))
        audiences = self.roster.audiences(members)
        present, buyers = set(audiences), self.clientele.buyers
        if counted_with_others := {
            each for each in present & self._customers if buyers[each].stand_in in present
        }:
            audiences = tuple(each for each in audiences if each not in counted_with_others)
        stores = tuple(sorted(code for code, own in self.in_store.items() if code and own & members))
        return Reached(audiences, stores, tuple(sorted(filter(None, contracts))))

    @cached_property
    def _customers(self) -> set[str]:
        return {audience for audience, buyer in self.clientele.buyers.items() if buyer.customer}

    @cached_property
    def _usual_contracts(self) -> tuple[list[str | None], Mask]:
        """Each spell's contract for any product, and the spells for which a catalog filter decides it."""
        usual: list[str | None] = [None] * len(self.roster.spells)
        for number in self.contexts:
            usual[number] = self.contract_of(number, Item("", ()))
        filtered = mask_of(
            number
            for number, context in self.contexts.items()
            if any(each and each.filter for each in (context.named, context.default, *context.entitled))
        )
        return usual, filtered

    def _shoppers(self) -> Iterator[tuple[int, ShopperContext]]:
        clientele = self.clientele
        for number, spell in enumerate(self.roster.spells):
            if spell[:3] not in self.roster.shoppers_in[clientele]:
                continue
            context = clientele.context(spell, spell.period.some_moment)
            if context.named:
                if context.named.contract.runs_at(context.shopper.at):
                    yield number, context
            elif clientele.is_open or context.entitled:
                yield number, context

    def _context(self, number: int, at: datetime, channel: Channel) -> ShopperContext:
        known = self.contexts[number]
        if (known.shopper.at, known.shopper.currency, known.shopper.market) == (at, *channel):
            return known
        return self.clientele.context(self.roster.spells[number], at, *channel)


def channels_of(store: Store) -> list[Channel]:
    """Each currency that a store sells in, with each of its markets. Its own come first."""
    currencies = dict.fromkeys([store.currency, *store.currencies])
    markets = dict.fromkeys([store.market, *store.markets])
    return [Channel(currency, market) for currency in currencies for market in markets]


class ProductPrices:
    """What the shoppers in the mask `among` pay for one product. Each table is worked out once, on demand."""

    def __init__(
        self, shop_prices: ShopPrices, item: Item, held: OffersByList, ask: Ask, among: Mask
    ) -> None:
        """`held` has the lists with offers for the product or its parent."""
        self.shop_prices, self.item, self.held, self.ask, self.among = shop_prices, item, held, ask, among
        self.offers: dict[str, list[Offer]] = defaultdict(list)
        markets, audiences, is_dated = set(), set(), False
        for code, by_sku in held.items():
            for sku in (item.sku, item.parent):
                if sku and (own := by_sku.get(sku)):
                    self.offers[code] += own.offers
            for offer in self.offers[code]:
                markets.add(offer.market)
                audiences.add(offer.audience)
                is_dated = is_dated or bool(offer.valid_from or offer.valid_until)
        self._is_timeless = shop_prices.is_timeless and not is_dated
        self.by_market = bool(shop_prices.provided) or any(markets)
        """Whether the market can make a difference."""
        lists = [*held, *shop_prices.provided]
        self.recipes = shop_prices.book.recipes(item, lists, audiences)
        self.pricers: dict[Hashable, Pricer] = {}
        self.unanswered: set[str] = set()
        """The lists whose providers were asked for the product, and failed."""
        self._moments: dict[Hashable, list[datetime]] = {}
        self._costs: dict[Hashable, Costs] = {}
        self._bases: dict[Hashable, Bases] = {}

    @cached_property
    def groups(self) -> list["PriceGroup"]:
        """In each currency and market, the shoppers who get the same prices."""
        return [
            PriceGroup(self, recipe, channel, members)
            for channel, selling in self.shop_prices.channels.items()
            for recipe, own in self.recipes.items()
            if (members := own & selling & self.among)
        ]

    def moments(self, recipe: Recipe, channel: Channel) -> list[datetime]:
        """When, in order, the offers, lists, rates or costs behind a recipe and its family change."""
        if self._is_timeless:
            return []
        key = recipe.family, channel
        if key not in self._moments:
            shop_prices, shop = self.shop_prices, self.shop_prices.shop
            found: set[datetime | None] = set()
            converts = channel.currency != recipe.store_currency
            for code in (*recipe.lists, shop.cost_list) if shop.cost_list else recipe.lists:
                found.update(moment for window in shop.lists[code].schedule for moment in window)
                offers = self.offers.get(code, [])
                if shop.lists[code].provider:
                    converts = True
                    own = channel._replace(currency=recipe.store_currency)
                    answers = (self._provided(code, recipe, each) for each in {channel, own})
                    held = (
                        by_sku.get(sku or "")
                        for by_sku in answers
                        for sku in (self.item.sku, self.item.parent)
                    )
                    offers = [offer for each in held if each for offer in each.offers]
                for offer in offers:
                    found.update((offer.valid_from, offer.valid_until))
                    converts = converts or offer.currency != channel.currency
            found |= shop_prices.rate_moments if converts else set()
            self._moments[key] = sorted(each for each in found if each and each > shop_prices.clientele.at)
        return self._moments[key]

    def pricer(self, recipe: Recipe, channel: Channel, sales_unit: SalesUnit, at: datetime) -> Pricer:
        """The pricer of the first shopper who has a recipe at `at`, or of one who is charged alike."""
        key = recipe, self._occasion(recipe, channel, sales_unit, at)
        if key not in self.pricers:
            held = self.held
            if recipe.asker:
                provided = recipe.lists.intersection(self.shop_prices.provided)
                held = held | {code: self._provided(code, recipe, channel) for code in provided}
            self.pricers[key] = Pricer(self._context(recipe, channel, at), held, self.item, sales_unit)
        return self.pricers[key]

    def table(
        self, recipe: Recipe, channel: Channel, sales_unit: SalesUnit, at: datetime
    ) -> list[QuantityRange[Decimal | None]]:
        """A recipe's tier table. One pricer serves a whole family: the others' prices are in proportion."""
        return join_ranges(
            QuantityRange(low, high, base and round_price(base[0] * recipe.factor, base[1]))
            for low, high, base in self.bases(recipe, channel, sales_unit, at)
        )

    def bases(self, recipe: Recipe, channel: Channel, sales_unit: SalesUnit, at: datetime) -> Bases:
        """The table that a recipe's family shares: exact prices before its factor, with their decimals."""
        key = recipe.family, self._occasion(recipe, channel, sales_unit, at)
        if key not in self._bases:
            self._bases[key] = _before_factor(self.pricer(recipe, channel, sales_unit, at), recipe.factor)
        return self._bases[key]

    def costs(self, recipe: Recipe, channel: Channel, sales_unit: SalesUnit, at: datetime) -> Costs:
        """The cost of each quantity in the channel's currency. Empty where none is known."""
        shop_prices, code = self.shop_prices, self.shop_prices.shop.cost_list
        if code not in self.held and code not in shop_prices.provided:
            return []
        assert code
        key = recipe.store_currency, channel, recipe.audiences, at
        if (key, sales_unit.code) not in self._costs:
            held = (
                {code: self._provided(code, recipe, channel)} if code in shop_prices.provided else self.held
            )
            try:
                costs = _costs(self._context(recipe, channel, at), code, held, self.item, sales_unit)
            except ProviderUnavailable:
                costs = []
            self._costs[key, sales_unit.code] = costs
        return self._costs[key, sales_unit.code]

    def winning_lists(self) -> set[str]:
        """The lists that a price has come from, in the tables that were worked out so far."""
        return {
            source.price_list
            for pricer in self.pricers.values()
            for tier in pricer.table
            for part in tier.parts
            for source in part.value.sources
        }

    def _occasion(self, recipe: Recipe, channel: Channel, sales_unit: SalesUnit, at: datetime) -> Hashable:
        """A key that is the same wherever and whenever a recipe gives the same table."""
        stretch = bisect_right(self.moments(recipe, channel), at)
        return channel.currency, self.by_market and channel.market, sales_unit.code, stretch

    def _context(self, recipe: Recipe, channel: Channel, at: datetime) -> ShopperContext:
        shop_prices = self.shop_prices
        return shop_prices.context(first_of(self.recipes[recipe] & shop_prices.roster.at(at)), at, channel)

    def _first_shopper(self, recipe: Recipe) -> Shopper:
        return self.shop_prices.contexts[first_of(recipe.asker or self.recipes[recipe])].shopper

    def _provided(self, code: str, recipe: Recipe, channel: Channel) -> dict[str, ProductOffers | None]:
        """A provider's answer. It is asked once for all who are treated alike; for costs, as a guest."""
        shopper = replace(self._first_shopper(recipe), currency=channel.currency, market=channel.market)
        if code not in recipe.lists:
            shopper = Shopper(shopper.store, self.shop_prices.clientele.at, *channel)
        answer = self.ask(code, shopper)
        if answer.get(self.item.sku) is None:
            self.unanswered.add(code)
        return answer


class PriceGroup(NamedTuple):
    """Shoppers who get the same prices for one product, in one currency and market.

    Ask it only about a moment at which the spell of some member runs.
    """

    prices: ProductPrices
    recipe: Recipe
    channel: Channel
    members: Mask

    @property
    def currency(self) -> str:
        return self.channel.currency

    @property
    def market(self) -> str:
        return self.channel.market

    @property
    def moments(self) -> list[datetime]:
        """When, in order, its prices or costs may change."""
        return self.prices.moments(self.recipe, self.channel)

    def table(self, sales_unit: SalesUnit, at: datetime) -> list[QuantityRange[Decimal | None]]:
        """The prices that are charged, with None for a gap. Empty if not on sale, or if a provider failed."""
        return self.prices.table(self.recipe, self.channel, sales_unit, at)

    def costs(self, sales_unit: SalesUnit, at: datetime) -> list[QuantityRange[Fraction | None]]:
        """The costs in the group's currency, not rounded. Empty where none is known."""
        costs = self.prices.costs(self.recipe, self.channel, sales_unit, at)
        return [QuantityRange(low, high, cost and Fraction(cost.value)) for low, high, cost in costs]

    def pricer(self, sales_unit: SalesUnit, at: datetime) -> Pricer:
        """A pricer that charges as its members are. The contracts that it names may be another shopper's."""
        return self.prices.pricer(self.recipe, self.channel, sales_unit, at)


def _before_factor(pricer: Pricer, factor: Fraction) -> Bases:
    """A pricer's exact prices without its recipe's factor, each with the decimals that it is rounded to."""
    rows = []
    for tier in pricer.table:
        if tier.error in (LineError.NOT_IN_CONTRACT, LineError.PROVIDER_UNAVAILABLE):
            return []
        for low, high, price in tier.parts:
            exact = price.exact
            base = exact and (exact.value / factor, exact.places(pricer.currency, pricer.rounded_per(exact)))
            rows.append(QuantityRange(low, high, base))
    return rows


def _costs(
    context: ShopperContext, code: str, held: OffersByList, item: Item, sales_unit: SalesUnit
) -> Costs:
    """Costs in the shopper's currency. They always convert: directly, or else by way of the store's."""
    shopper = context.shopper
    for currency in (shopper.currency, shopper.store.currency) if context.rate else (shopper.currency,):
        lookup = Lookup(context, held, item, sales_unit, currency, is_net=True)
        if (offers := lookup.competing_offers(code)).ranked:
            return ranges_at(offers.breaks(sales_unit), sales_unit, partial(_cost, lookup, code))
    return []


def _cost(lookup: Lookup, code: str, quantity: Decimal) -> Cost | None:
    if (source := lookup.winner(code, quantity)) is None:
        return None
    return Cost(Fraction(source.price) * lookup.rate.factor if lookup.rate else source.price, source)
