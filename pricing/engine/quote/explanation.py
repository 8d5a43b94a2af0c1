"""Why a price is what it is: contracts, steps, and the offers that won and lost."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal

from catalog.numbers import MAX_DECIMALS, grouped, plain
from pricing.engine.assignments import Level
from pricing.engine.contracts import ContractInForce
from pricing.engine.money import round_half_up, write_amount
from pricing.engine.offers import Offer, OffersByList, TierMode, rank, show_offer
from pricing.engine.prices import ExactPrice, NoPrice
from pricing.engine.quote.arithmetic import show_conversions, show_pooling, show_round_step, show_rounding
from pricing.engine.quote.evaluation import Trace, TracedStep
from pricing.engine.quote.lookup import CompetingOffers, Lookup
from pricing.engine.quote.pricer import Attempt, LineError, Price, Pricer
from pricing.engine.rules.steps import Branch, Choose, ReferenceKind, Round
from pricing.engine.rules.wording import show_condition, show_step
from pricing.engine.terms import ContractDiscount, NetPrices, Terms, show_discount, terms_for


@dataclass(frozen=True)
class StepExplanation:
    """A step that was run, and the price after it. `depth` counts the branches and rules around it."""

    depth: int
    text: str
    price: str | None
    """Before the one rounding, shown to at most nine decimals."""
    note: str


@dataclass(frozen=True)
class ContractExplanation:
    """How one contract priced the line, and whether that price won."""

    contract: str
    name: str
    chain: list[str]
    """The codes of the running contracts that it inherits from, itself first."""
    rule: str | None
    inherited_from: str | None
    steps: list[StepExplanation]
    price: str | None
    won: bool


@dataclass(frozen=True)
class OfferExplanation:
    """An offer in words, and why it did not win in its list."""

    text: str
    won: bool
    reason: str


@dataclass(frozen=True)
class ListExplanation:
    """What one list held for the product, and what came of it."""

    code: str
    name: str
    level: Level | None
    used: bool
    """Whether its winner went into the price."""
    note: str
    offers: list[OfferExplanation]


@dataclass(frozen=True)
class Explanation:
    """“Why this price” for one line. Its fields, and those of its parts, are the API's."""

    summary: str
    contracts: list[ContractExplanation]
    lists: list[ListExplanation]
    currency: str
    """That of the steps: the store's, if the price is converted at the end."""
    rate: str | None
    """What it is then multiplied by. A rate in reverse is cut to 15 digits here."""
    pooling: str | None
    """A sentence that names the pooled quantity, if that chose the tier."""
    conversions: list[str]
    """A sentence for each conversion of a currency or a unit that went into the price."""
    rounding: str | None
    """A sentence on the one rounding; None if it had nothing to do."""


def explain(
    pricer: Pricer,
    quantity: Decimal,
    entered: OffersByList | None = None,
    pooled: Decimal | None = None,
    *,
    costs: bool = True,
) -> Explanation:
    """Why a sellable quantity has its price, or in a cart that of its `pooled` quantity.

    `entered` adds the offers that optimizing left out. Without `costs`, a rule is one nameless step, and
    the only lists are the shopper's own: those assigned, and those with net prices.
    """
    # A new pricer will have consulted only the lists that this quantity needs.
    fresh = Pricer(pricer.context, pricer.lookup.offers_by_list, pricer.item, pricer.sales_unit)
    pooling = show_pooling(pricer, quantity, pooled) if pooled else None
    return _Explainer(fresh, pooled or quantity, entered or {}, costs=costs).explanation(pooling)


class _Explainer:
    """Prices one quantity with a trace, and puts the trace into words."""

    def __init__(self, pricer: Pricer, quantity: Decimal, entered: OffersByList, *, costs: bool) -> None:
        self.pricer = pricer
        self.costs = costs
        self.lookup = pricer.lookup
        self.shop = pricer.context.shop
        self.quantity = quantity
        self.entered = entered
        self.attempts: list[Attempt] = []
        self.price = pricer.price(quantity, self.attempts)

    def explanation(self, pooling: str | None) -> Explanation:
        contracts, lists = [], []
        if self.price.error not in (LineError.PROVIDER_UNAVAILABLE, LineError.NOT_IN_CONTRACT):
            contracts = [self._contract(own, price, trace) for own, price, trace in self.attempts if own]
            lists = self._lists()
        rate, price = self.pricer.rate, self.price
        if not self.costs:
            codes = {each.code for each in lists}
            price = price._replace(sources=tuple(each for each in price.sources if each.price_list in codes))
        return Explanation(
            summary=self._summary(),
            contracts=contracts,
            lists=lists,
            currency=self.lookup.currency,
            rate=plain(rate.as_decimal) if rate else None,
            pooling=pooling,
            conversions=show_conversions(self.pricer, price),
            rounding=show_rounding(self.pricer, self.price),
        )

    def _name(self, kind: ReferenceKind, code: str) -> str:
        return str(self.shop.lists[code] if kind == ReferenceKind.LIST else self.shop.rules[code])

    def _summary(self) -> str:
        price, pricer = self.price, self.pricer
        if price.amount is None:
            return price.reason
        text = pricer.item.price_basis(pricer.sales_unit.code).show(price.amount, pricer.currency)
        if won := next(each.in_force for each in self.attempts if each.price is price):
            text += f" under contract “{won.contract}”, {self._origin(won, price)}"
            text += f". It is the lowest of {len(self.attempts)} contracts" if len(self.attempts) > 1 else ""
        else:
            source = price.sources[0]
            text += f" from list “{self.shop.lists[source.price_list]}”, assigned at {source.level} level"
        if pricer.rate:
            text += f". Converted from {self.lookup.currency} at {pricer.rate}"
        return f"{text}."

    def _origin(self, in_force: ContractInForce, price: Price) -> str:
        """Where a contract's price came from: “by rule “Trade”, with 5% off everything”."""
        if isinstance(price.term, NetPrices):
            return f"a net price from {self._net_list(in_force, price.term)}"
        if in_force.rule:
            text = f"by rule “{self.shop.rules[in_force.rule]}”" if self.costs else "by its price rule"
            text += (
                ""
                if in_force.rule_owner is in_force.contract
                else f", inherited from “{in_force.rule_owner}”"
            )
        else:
            text = f"from list “{self.shop.lists[price.sources[0].price_list]}”"
        return f"{text}, with {self._discount(in_force, price.term)}" if price.term else text

    def _net_list(self, in_force: ContractInForce, net: NetPrices) -> str:
        return f"list “{self.shop.lists[net.price_list]}”{self._whose(in_force, net.contract)}"

    def _discount(self, in_force: ContractInForce, given: ContractDiscount) -> str:
        return show_discount(given.discount, self.shop.zone) + self._whose(in_force, given.contract)

    def _whose(self, in_force: ContractInForce, contract: str) -> str:
        is_own = contract == in_force.contract.code
        return "" if is_own else f" (inherited from “{self.shop.contracts[contract]}”)"

    def _steps(self, in_force: ContractInForce, price: Price, trace: Trace) -> Iterator[StepExplanation]:
        """The net prices that were tried, then the rule or the combined price, then the discount."""
        terms = terms_for(in_force.chain, self.pricer.item, self.pricer.context.shopper.at)
        for net in terms.net_prices:
            text = f"Get the net price from {self._net_list(in_force, net)}"
            if source := self.lookup.net.winner(net.price_list, self.quantity):
                yield StepExplanation(
                    0, text, self._written(source.as_exact_price()), "A net price is final."
                )
                return
            yield StepExplanation(0, text, None, "It has none for this product and quantity.")
        steps = sorted(trace.steps, key=lambda traced: traced.place)
        if self.costs or not in_force.rule:
            yield from map(self._step, steps)
        elif steps:
            result = [each.result for each in steps if len(each.place) == 1][-1]
            written = None if isinstance(result, NoPrice) else self._written(result)
            yield StepExplanation(0, "Work the price out by the contract's rule", written, "")
        if isinstance(price.term, ContractDiscount) and price.exact:
            rate = self.pricer.rate
            after = price.exact.times(1 / rate.factor) if rate else price.exact
            text = f"Take {self._discount(in_force, price.term)}"
            yield StepExplanation(
                0, text, self._written(after), self._passed_over(in_force, terms, price.term)
            )

    def _passed_over(self, in_force: ContractInForce, terms: Terms, taken: ContractDiscount) -> str:
        """A note on the better-placed discounts whose minimum the quantity does not reach."""
        unreached = terms.discounts[: terms.discounts.index(taken)]
        return " ".join(f"Not reached: {self._discount(in_force, each)}." for each in unreached)

    def _written(self, price: ExactPrice) -> str:
        return write_amount(round_half_up(price.value, MAX_DECIMALS), self.lookup.currency)

    def _contract(self, in_force: ContractInForce, price: Price, trace: Trace) -> ContractExplanation:
        owner = in_force.rule_owner
        return ContractExplanation(
            contract=in_force.contract.code,
            name=str(in_force.contract),
            chain=[each.code for each in in_force.chain],
            rule=in_force.rule if self.costs else None,
            inherited_from=owner.code if owner and owner is not in_force.contract else None,
            steps=list(self._steps(in_force, price, trace)),
            price=None if price.amount is None else write_amount(price.amount, self.pricer.currency),
            won=price.amount is not None and price.contract == self.price.contract,
        )

    def _step(self, traced: TracedStep) -> StepExplanation:
        place, step, result, taken = traced
        notes = []
        if isinstance(step, Branch) and taken is not None:
            condition = show_condition(step.paths[taken].when, self._name, self.shop.zone)
            notes.append(f"Path {taken + 1}: {condition}.")
        elif isinstance(step, Branch):
            notes.append("No path fits, so the price passes unchanged.")
        elif isinstance(step, Choose) and taken is not None:
            notes.append(f"Chose {self._name(ReferenceKind.RULE, step.rules[taken])}.")
        if isinstance(result, NoPrice):
            price = None
            notes.append(f"No price: {result.reason}.")
        else:
            price = self._written(result)
            if isinstance(step, Round):
                notes.append(show_round_step(self.pricer, step, result))
        return StepExplanation(len(place) // 2, show_step(step, self._name), price, " ".join(notes).strip())

    def _lists(self) -> list[ListExplanation]:
        """Any net prices, the assigned lists if they were combined, then any others consulted."""
        notes: dict[str, tuple[Level | None, str]] = {}
        for attempt in self.attempts:
            for assigned, note in attempt.trace.lists.items():
                notes.setdefault(assigned.price_list, (assigned.level, note))
        codes = dict.fromkeys([*self.lookup.consulted_as_net, *notes])
        if self.costs:
            codes |= dict.fromkeys(self.lookup.consulted)
        elif self.shop.cost_list:
            codes.pop(self.shop.cost_list, None)
        return [self._list(code, *notes.get(code, (None, ""))) for code in codes]

    def _list(self, code: str, level: Level | None, note: str) -> ListExplanation:
        price_list = self.shop.lists[code]
        lookup = self._lookup_of(code)
        offers: list[OfferExplanation] = []
        if not price_list.runs_at(self.pricer.context.shopper.at):
            note = "Outside its schedule." if price_list.active else "Not active."
        elif code in lookup.consulted:
            offers = self._offers(code)
            if not offers:
                note = "No offers for this product."
            elif not lookup.consulted[code].has_live_offers:
                note = ""  # Each offer says why it does not apply, which matters more than merging.
        used = any(source.price_list == code for source in self.price.sources)
        return ListExplanation(code, str(price_list), level, used, note, offers)

    def _lookup_of(self, code: str) -> Lookup:
        """The lookup that read a list. Of one that was read both ways, the one that gave the price."""
        is_net = code not in self.lookup.consulted or isinstance(self.price.term, NetPrices)
        return self.lookup.net if is_net and code in self.lookup.consulted_as_net else self.lookup

    def _offers(self, code: str) -> list[OfferExplanation]:
        """The product's offers in one list and then its parent's, each with why it lost."""
        lookup = self._lookup_of(code)
        competing, source = lookup.competing_offers(code), lookup.winner(code, self.quantity)
        best = source.offer if source else None
        explained = []
        for sku in filter(None, (self.pricer.item.sku, self.pricer.item.parent)):
            whose = "" if sku == self.pricer.item.sku else f" (from {sku})"
            own_best = best if sku == competing.sku else None
            for offer, won in self._candidates(code, sku, own_best):
                reason = "" if won else self._mismatch(offer, competing, sku)
                passed_over = reason is None and whose and sku != competing.sku
                if passed_over and competing.ranked:
                    reason = "The variant has offers of its own."
                elif passed_over and self.lookup.hides_parent(code, offer.currency):
                    reason = "The variant has offers of its own in the store's currency."
                elif reason is None:
                    reason = _outranked(offer, own_best, competing.tier_mode)
                text = show_offer(offer, self.shop.zone, self.pricer.item.price_basis(offer.unit))
                explained.append(OfferExplanation(text + whose, won, reason))
        return explained

    def _mismatch(self, offer: Offer, competing: CompetingOffers, sku: str) -> str | None:
        """Why an offer for `sku` does not apply, given the currency and unit that its list gives."""
        purchase = replace(self.lookup.purchase, quantity=self.quantity)
        if sku != competing.sku or not competing.ranked:
            return purchase.mismatch(offer)
        given = competing.ranked[0]
        purchase = replace(purchase, currency=given.currency, unit=given.unit)
        if competing.units is None:
            return purchase.mismatch(offer)
        counted = competing.counted(self.quantity)
        covers = counted is not None and offer.covers(counted)
        uncovered = f"It does not cover {grouped(self.quantity)} {self.pricer.sales_unit.code}."
        return replace(purchase, quantity=None).mismatch(offer) or (None if covers else uncovered)

    def _candidates(self, code: str, sku: str, best: Offer | None) -> list[tuple[Offer, bool]]:
        """The offers as entered where they are known, and whether each is the one that won."""
        rate = self._lookup_of(code).competing_offers(code).rate
        held = self.entered.get(code) or self.lookup.held(code, rate.base if rate else self.lookup.currency)
        product_offers = held.get(sku)
        offers = list(product_offers.offers if product_offers else ())
        offers.sort(key=lambda offer: (offer.min_quantity, offer.price))
        if best is None:
            return [(offer, False) for offer in offers]
        for index, offer in enumerate(offers):
            # The optimizer may have cut the winner's period short.
            if offer == best.during(offer.period) and offer.runs_at(self.pricer.context.shopper.at):
                return [(other, at == index) for at, other in enumerate(offers)]
        return [(best, True), *((offer, False) for offer in offers)]


def _outranked(offer: Offer, best: Offer | None, tier_mode: TierMode) -> str:
    """Why an offer that applies is not the winner, `best`."""
    if best is None or rank(tier_mode)(offer) < rank(tier_mode)(best):
        return "It is not among the optimized prices: it awaits recalculation, or the optimizer dropped it."
    if offer.precedence < best.precedence:
        return "The winner has a higher precedence."
    if tier_mode == TierMode.NEAREST and offer.min_quantity < best.min_quantity:
        return "The winner's tier starts nearer to this quantity."
    return "The winner is cheaper." if best.price < offer.price else "The winner has the same price."
