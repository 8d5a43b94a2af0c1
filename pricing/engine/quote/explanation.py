"""Why a price is what it is: contracts, steps, and the offers that won and lost."""

from dataclasses import dataclass
from decimal import Decimal

from catalog.numbers import MAX_DECIMALS, plain
from pricing.engine.assignments import Level
from pricing.engine.contracts import ContractInForce
from pricing.engine.money import round_half_up, show_money, write_amount
from pricing.engine.offers import Offer, OffersByList, TierMode, rank, show_offer
from pricing.engine.prices import NoPrice, SourceOffer
from pricing.engine.quote.combining import combined, counted_links, holds_off
from pricing.engine.quote.evaluation import TracedStep
from pricing.engine.quote.lookup import Lookup
from pricing.engine.quote.pricer import LineError, Price, Pricer
from pricing.engine.rules.steps import Branch, Choose, GetCombined, ReferenceKind
from pricing.engine.rules.wording import show_condition, show_step


@dataclass(frozen=True)
class StepExplanation:
    depth: int
    text: str
    price: str | None
    """Before the one rounding, shown to at most nine decimals."""
    note: str


@dataclass(frozen=True)
class ContractExplanation:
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
    text: str
    won: bool
    reason: str


@dataclass(frozen=True)
class ListExplanation:
    code: str
    name: str
    level: Level | None
    used: bool
    """Whether its winner went into the price."""
    note: str
    offers: list[OfferExplanation]


@dataclass(frozen=True)
class Explanation:
    summary: str
    contracts: list[ContractExplanation]
    lists: list[ListExplanation]
    currency: str
    """That of the steps and offers: the store's, if the price is converted."""
    rate: str | None


def explain(pricer: Pricer, quantity: Decimal, entered: OffersByList | None = None) -> Explanation:
    """Why a sellable quantity has its price. `entered` adds the offers that optimizing left out."""
    return _Explainer(pricer, quantity, entered or {}).explanation()


class _Explainer:
    def __init__(self, pricer: Pricer, quantity: Decimal, entered: OffersByList) -> None:
        # A pricer of its own has consulted only the lists that this quantity needs.
        self.pricer = pricer = Pricer(
            pricer.context, pricer.lookup.offers_by_list, pricer.item, pricer.sales_unit
        )
        self.lookup: Lookup = pricer.lookup
        self.shop = pricer.context.shop
        self.quantity = quantity
        self.purchase = self.lookup.purchase._replace(quantity=quantity)
        self.entered = entered
        self.price = pricer.price(quantity)
        self.combines = pricer.contracts is None

    def explanation(self) -> Explanation:
        contracts, lists = [], []
        if self.price.error not in (LineError.PROVIDER_UNAVAILABLE, LineError.NOT_IN_CONTRACT):
            contracts = [self._contract(in_force) for in_force in self.pricer.contracts or ()]
            notes = self._chain_notes() if self.combines else {}
            lists = [
                self._list(code, *notes.get(code, (None, "")))
                for code in dict.fromkeys([*notes, *self.lookup.consulted])
            ]
        rate = self.pricer.rate
        summary = self._summary(contracts)
        return Explanation(summary, contracts, lists, self.lookup.currency, plain(rate) if rate else None)

    def _name(self, kind: ReferenceKind, code: str) -> str:
        return str(self.shop.lists[code] if kind == ReferenceKind.LIST else self.shop.rules[code])

    def _summary(self, contracts: list[ContractExplanation]) -> str:
        price, pricer = self.price, self.pricer
        if price.amount is None:
            return price.reason
        text = show_money(price.amount, pricer.currency)
        if in_force := next((t for t in pricer.contracts or () if t.contract.code == price.contract), None):
            text += f" under contract “{in_force.contract}”, by rule “{self.shop.rules[in_force.rule or '']}”"
            text += (
                ""
                if in_force.rule_owner is in_force.contract
                else f", inherited from “{in_force.rule_owner}”"
            )
            text += f". It is the lowest of {len(contracts)} contracts" if len(contracts) > 1 else ""
        else:
            source = price.sources[0]
            text += f" from list “{self.shop.lists[source.price_list]}”, assigned at {source.level} level"
        if pricer.rate:
            text += f". Converted from {self.lookup.currency} at {plain(pricer.rate)}"
        return f"{text}."

    def _contract(self, in_force: ContractInForce) -> ContractExplanation:
        trace: list[TracedStep] = []
        price: Price = self.pricer.price_under(in_force, self.quantity, trace)
        self.combines |= any(isinstance(traced.step, GetCombined) for traced in trace)
        owner = in_force.rule_owner
        return ContractExplanation(
            contract=in_force.contract.code,
            name=str(in_force.contract),
            chain=[assigned.code for assigned in in_force.chain],
            rule=in_force.rule,
            inherited_from=owner.code if owner and owner is not in_force.contract else None,
            steps=[self._step(traced) for traced in sorted(trace, key=lambda traced: traced.place)],
            price=None if price.amount is None else write_amount(price.amount, self.pricer.currency),
            won=price.amount is not None and price.contract == self.price.contract,
        )

    def _step(self, traced: TracedStep) -> StepExplanation:
        place, step, result, taken = traced
        notes = []
        if isinstance(step, Branch) and taken is None:
            notes.append("No path fits, so the price passes unchanged.")
        elif isinstance(step, Branch) and taken is not None:
            notes.append(
                f"Path {taken + 1}: {show_condition(step.paths[taken].when, self._name, self.shop.zone)}."
            )
        elif isinstance(step, Choose) and taken is not None:
            notes.append(f"Chose {self._name(ReferenceKind.RULE, step.rules[taken])}.")
        if isinstance(result, NoPrice):
            price = None
            notes.append(f"No price: {result.reason}.")
        else:
            price = write_amount(round_half_up(result.value, MAX_DECIMALS), self.lookup.currency)
        return StepExplanation(len(place) // 2, show_step(step, self._name), price, " ".join(notes))

    def _chain_notes(self) -> dict[str, tuple[Level | None, str]]:
        """Each assigned list's level, and why it does not hold the combined price."""
        counted = counted_links(self.lookup)
        final = combined(self.lookup, self.quantity)
        notes: dict[str, tuple[Level | None, str]] = {}
        holder: SourceOffer | None = None
        for assigned in self.pricer.context.assigned_lists:
            competing = self.lookup.consulted.get(assigned.price_list)
            note = ""
            if assigned not in counted:
                if competing is None or competing.has_live_offers:
                    blocker = "it" if counted and counted[0].merge else "a higher list"
                    note = f"Left out: {blocker} does not merge."
            elif rival := self.lookup.winner(assigned.price_list, self.quantity, assigned.level):
                if reason := holder and holds_off(holder, rival, self.shop.combining, self.lookup.sales_unit):
                    note = f"Lost: {reason}."
                else:
                    holder = rival
                    note = "" if rival == final else "Lost: a lower list's tier takes over."
            notes.setdefault(assigned.price_list, (assigned.level, note))
        return notes

    def _list(self, code: str, level: Level | None, note: str) -> ListExplanation:
        price_list = self.shop.lists[code]
        offers: list[OfferExplanation] = []
        if not price_list.runs_at(self.pricer.context.shopper.at):
            note = "Outside its schedule." if price_list.active else "Not active."
        elif code in self.lookup.consulted:
            offers = self._offers(code)
            note = note if offers else "No offers for this product."
        used = any(source.price_list == code for source in self.price.sources)
        return ListExplanation(code, str(price_list), level, used, note, offers)

    def _offers(self, code: str) -> list[OfferExplanation]:
        competing = self.lookup.competing_offers(code)
        source = self.lookup.winner(code, self.quantity)
        best = source.offer if source else None
        explained = []
        for sku in filter(None, (self.pricer.item.sku, self.pricer.item.parent)):
            whose = "" if sku == self.pricer.item.sku else f" (from {sku})"
            own_best = best if sku == competing.sku else None
            for offer, won in self._candidates(code, sku, own_best):
                reason = (
                    ""
                    if won
                    else self.purchase.mismatch(offer) or _outranked(offer, own_best, competing.tier_mode)
                )
                if sku != competing.sku and competing.ranked and whose and not self.purchase.mismatch(offer):
                    reason = "The variant has offers of its own."
                explained.append(OfferExplanation(show_offer(offer, self.shop.zone) + whose, won, reason))
        return explained

    def _candidates(self, code: str, sku: str, best: Offer | None) -> list[tuple[Offer, bool]]:
        """The offers as entered where they are known, and whether each is the one that won."""
        product_offers = (self.entered.get(code) or self.lookup.offers_by_list.get(code) or {}).get(sku)
        offers = sorted(
            product_offers.offers if product_offers else (),
            key=lambda offer: (offer.min_quantity, offer.price),
        )
        if best is None:
            return [(offer, False) for offer in offers]
        for index, offer in enumerate(offers):
            whole = best._replace(valid_from=offer.valid_from, valid_until=offer.valid_until)
            if offer == whole and offer.runs_at(self.pricer.context.shopper.at):
                return [(other, at == index) for at, other in enumerate(offers)]
        return [(best, True), *((offer, False) for offer in offers)]


def _outranked(offer: Offer, best: Offer | None, tier_mode: TierMode) -> str:
    if best is None or rank(tier_mode)(offer) < rank(tier_mode)(best):
        return "It is not among the optimized prices: it awaits recalculation, or the optimizer dropped it."
    if offer.precedence < best.precedence:
        return "The winner has a higher precedence."
    if tier_mode == TierMode.NEAREST and offer.min_quantity < best.min_quantity:
        return "The winner's tier starts nearer to this quantity."
    return "The winner is cheaper." if best.price < offer.price else "The winner has the same price."
