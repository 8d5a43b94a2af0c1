"""The faults that shoppers meet in one product, each told once with all whom it reaches."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

from catalog.numbers import plain
from contracts.periods import Period, united
from pricing.engine.health import table_checks
from pricing.engine.health.findings import Finding, FindingKind, digest
from pricing.engine.health.price_groups import Channel, ProductPrices, channels_of
from pricing.engine.health.recipes import Recipe
from pricing.engine.health.roster import Mask, first_of, mask_of, numbers_in
from pricing.engine.health.table_checks import Fault
from pricing.engine.quantities import SalesUnit
from pricing.engine.quote.pricer import Price, Pricer


class ShopperFinding(NamedTuple):
    """A finding with the spells that meet it. Its message, audience and market are those of the `first`."""

    finding: Finding
    members: Mask
    first: int
    amounts: str
    """Stands for all the prices that it is about."""
    price_list: str | None = None
    """The list to mend, where that is known."""


class _Sighting(NamedTuple):
    """A fault as some shoppers meet it, in one currency, unit and period."""

    fault: Fault
    members: Mask
    market: str | None
    """None where the market makes no difference."""
    way: Hashable
    """The steps that made the faulty price. None if it is as it was entered."""
    amounts: str


class _Counter(NamedTuple):
    """Shoppers in one currency and market, for a period in which their stores' guests have one recipe."""

    channel: Channel
    period: Period
    public: Recipe | None


class ProductCheck:
    """The check of one product for every shopper, unit, currency, market and moment to come.

    Of a family of recipes, one is priced. If its table has no fault, it tells which percentages off it
    cannot have one either, and only the others are priced too. So every finding comes from the real pricer.
    """

    def __init__(self, prices: ProductPrices, *, needs_price: bool = True) -> None:
        """`needs_price` is off for a product that is sold only as its variants."""
        self.prices, self.needs_price = prices, needs_price
        self.shop_prices = prices.shop_prices
        self.roster = prices.shop_prices.roster
        self._sightings: list[_Sighting] = []
        for counter, present in self._counters().items():
            families: dict[int, list[tuple[Recipe, Mask]]] = defaultdict(list)
            for recipe, own in prices.recipes.items():
                if members := own & present:
                    families[recipe.family].append((recipe, members))
            for family in families.values():
                self._check_family(family, counter)

    def findings(self, contract: str | None = None) -> list[ShopperFinding]:
        """One for each cause and unbroken period. With a `contract`, only those met under it."""
        if not self._sightings:
            return []
        causes: dict[Hashable, list[_Sighting]] = defaultdict(list)
        for sighting in self._under(contract) if contract else self._sightings:
            finding, _, price_list = sighting.fault
            causes[finding._replace(message="", period=Period()), price_list].append(sighting)
        return [
            found
            for sightings in causes.values()
            for way, own in self._by_way(sightings).items()
            for found in self._as_one(own, way)
        ]

    @property
    def has_close_tiers(self) -> bool:
        """Whether another percentage off one of the tables could bring a fault by rounding alone."""
        return any(map(table_checks.has_close_tiers, self.prices.pricers.values()))

    def _counters(self) -> dict[_Counter, Mask]:
        shop_prices, prices = self.shop_prices, self.prices
        publics: list[tuple[Period, Recipe | None, Mask]] = [
            (spell.period, recipe, shop_prices.in_store[spell.store])
            for number in shop_prices.guests
            for spell in [self.roster.spells[number]]
            for recipe in [next(each for each, members in prices.recipes.items() if members >> number & 1)]
        ]
        counters: dict[_Counter, Mask] = defaultdict(int)
        for channel, selling in shop_prices.channels.items():
            where = channel if prices.by_market else Channel(channel.currency, "")
            for period, recipe, members in publics or [(self.roster.span, None, selling)]:
                counters[_Counter(where, period, recipe)] |= members & selling & prices.among
        return counters

    def _check_family(self, family: Sequence[tuple[Recipe, Mask]], counter: _Counter) -> None:
        moments = self.prices.moments(family[0][0], counter.channel)
        if counter.public:
            moments = moments + self.prices.moments(counter.public, counter.channel)
        for period in counter.period.split(moments) if moments else [counter.period]:
            during, there = self.roster.during(period), _Counter(counter.channel, period, counter.public)
            live = [(recipe, own) for recipe, members in family if (own := members & during)]
            for sales_unit in self.prices.item.sales_units if live else ():
                least, most = self._check(*live[0], there, sales_unit, len(live) > 1)
                for recipe, members in live[1:]:
                    if not least <= recipe.rough_factor <= most:
                        self._check(recipe, members, there, sales_unit)

    def _check(
        self,
        recipe: Recipe,
        members: Mask,
        counter: _Counter,
        sales_unit: SalesUnit,
        has_family: bool = False,
    ) -> tuple[float, float]:
        """Note the faults of one recipe's table. Gives the factors within which its family has none."""
        prices, (channel, period, public) = self.prices, counter
        min_margin = self.shop_prices.shop.min_margin
        at = max(period.some_moment, self.roster.spells[first_of(members)].period.some_moment)
        pricer = prices.pricer(recipe, channel, sales_unit, at)
        costs = prices.costs(recipe, channel, sales_unit, at)
        guest = prices.pricer(public, channel, sales_unit, at) if public else None
        faults = [
            *table_checks.own_faults(pricer, needs_price=self.needs_price),
            *table_checks.margin_faults(pricer, costs, min_margin),
            *(table_checks.public_faults(pricer, guest) if guest and guest is not pricer else ()),
            *self._currency_faults(pricer, recipe, channel, at),
        ]
        for fault in faults:
            met_by = (
                members & self.roster.unnamed if fault.finding.kind == FindingKind.ABOVE_PUBLIC else members
            )
            self._note(fault, pricer, recipe, met_by, counter)
        if faults or not has_family:
            return 0, 0
        least, most = table_checks.safe_ratios(pricer, costs, min_margin, guest)
        return least * recipe.rough_factor, most * recipe.rough_factor

    def _currency_faults(
        self, pricer: Pricer, recipe: Recipe, channel: Channel, at: datetime
    ) -> Iterable[Fault]:
        home = pricer.context.shopper.store.currency
        if channel.currency == home:
            return ()
        usual = self.prices.pricer(recipe, channel._replace(currency=home), pricer.sales_unit, at)
        return table_checks.currency_faults(pricer, usual)

    def _note(self, fault: Fault, pricer: Pricer, recipe: Recipe, members: Mask, counter: _Counter) -> None:
        price, finding = fault.price, fault.finding
        sources = (
            [f"{each.price_list} {each.offer.market} {each.offer.audience}" for each in price.sources]
            if price
            else []
        )
        finding = finding._replace(
            sku=pricer.item.sku,
            period=counter.period,
            currency=pricer.currency,
            unit=pricer.sales_unit.code,
            cause=finding.cause or ", ".join(sources),
        )
        charged = [tier.price for tier in pricer.table if tier.price is not None]
        involved = [each.offer.price for each in price.sources] if price else charged
        amounts = " ".join([finding.message, *map(plain, involved)])
        market = counter.channel.market if self.prices.by_market else None
        if members:
            way = _way(price, pricer, recipe) if price else None
            self._sightings.append(_Sighting(fault._replace(finding=finding), members, market, way, amounts))

    def _under(self, contract: str) -> Iterator[_Sighting]:
        contract_of, item = self.shop_prices.contract_of, self.prices.item
        for each in self._sightings:
            if own := mask_of(
                number for number in numbers_in(each.members) if contract_of(number, item) == contract
            ):
                yield each._replace(members=own)

    def _by_way(self, sightings: list[_Sighting]) -> dict[Hashable, list[_Sighting]]:
        """Sightings of one fault by the steps that cause it.

        If a guest meets it, or someone who pays the price as entered, then no deal's steps are the cause.
        """
        guests = mask_of(self.shop_prices.guests)
        if any(each.way is None or each.members & guests for each in sightings):
            return {None: sightings}
        by_way = defaultdict(list)
        for each in sightings:
            by_way[each.way].append(each)
        return by_way

    def _as_one(self, sightings: list[_Sighting], way: Hashable) -> Iterator[ShopperFinding]:
        roster = self.roster
        parts = (own for each in sightings for own in roster.periods(each.members, each.fault.finding.period))
        for period in united(parts):
            within = [
                each._replace(members=members)
                for each in sightings
                if (shared := period.shared_with(each.fault.finding.period))
                and (members := each.members & roster.during(shared))
            ]
            start = period.some_moment
            earliest = [each for each in within if each.fault.finding.period.covers(start)]
            first = min(first_of(own) for each in earliest if (own := each.members & roster.at(start)))
            theirs = [each for each in earliest if each.members >> first & 1]
            finding, _, price_list = theirs[0].fault
            finding = finding._replace(
                period=period,
                audience=roster.spells[first].audience,
                market=self._market(first, [each.market for each in theirs]),
                cause=f"{finding.cause} {way or ''}",
            )
            members = 0
            for each in within:
                members |= each.members
            yield ShopperFinding(
                finding, members, first, digest(*sorted({each.amounts for each in within})), price_list
            )

    def _market(self, number: int, markets: list[str | None]) -> str:
        """The first of the `markets` in which a spell meets a finding; blank if that is all of them."""
        store = self.shop_prices.clientele.stores[self.roster.spells[number].store]
        everywhere = all(channel.market in markets for channel in channels_of(store))
        return "" if everywhere else markets[0] or ""


def _way(price: Price, pricer: Pricer, recipe: Recipe) -> Hashable:
    """The steps that made a price, or None if they left an offer as it is."""
    rate = pricer.rate.factor if pricer.rate else 1
    if price.exact is None or [price.exact.value / rate] == [source.price for source in price.sources]:
        return None
    codes = [each.contract.code for each in pricer.contracts or ()]
    return recipe.ways[codes.index(price.contract or "") if len(recipe.ways) > 1 else 0]
