"""Laying a file's terms over those that a deal has.

The rows for one product or category replace all that the deal has for it, so a tier or a date can be edited
in an export. A cell of a matrix replaces only the discount with its own minimum and dates.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from decimal import Decimal
from functools import cached_property

from django.utils import timezone

from contracts.currencies import DEFAULT_CURRENCY
from contracts.models import Store
from pricing.engine.contracts import Discount
from pricing.engine.editing.edits import offer_key
from pricing.engine.offers import Offer, show_offer
from pricing.engine.scopes import Scope
from pricing.engine.terms import clashing_discounts, show_discount
from pricing.imports.deals.parties import GivenDeal
from pricing.imports.deals.rows import GivenTerm, TermLog
from pricing.services.changes.offers.validation import OfferValidator
from pricing.services.data.entries import ContractEntry, DiscountEntry
from pricing.services.deals.drafting import Deal, shared_lists, stored_net_prices


def merge_terms(given: Sequence[GivenDeal], log: TermLog, *, currency: str) -> list[Deal]:
    """The deals that a file adds or changes, as they are to be. `currency` is for prices that name none."""
    merger = _Merger(log, currency)
    priced = [deal.contract for deal in given if any(each.item for each in deal.terms)]
    shared = shared_lists(priced)
    lists = stored_net_prices(each.net_prices for each in priced if each.net_prices not in shared)
    deals = []
    for dated, stored, terms in given:
        contract = dated.model_copy(update={"discounts": merger.discounts(dated, terms)})
        prices, net_prices = [each for each in terms if each.item], None
        if prices and contract.net_prices in shared:
            fault = f"Its net prices are the list “{contract.net_prices}”, which is used elsewhere too."
            log.error(prices[0], f"{fault} Upload prices to that list.", "")
        elif prices:
            held = {sku: list(own.values()) for sku, own in lists[contract.net_prices or ""].items()}
            net_prices = merger.net_prices(contract, held, prices)
        differs = contract.as_record() != stored.as_record() if stored else bool(contract.discounts)
        if differs or net_prices is not None:
            deals.append(Deal(contract, net_prices))
    return deals


class _Merger:
    def __init__(self, log: TermLog, currency: str) -> None:
        self.log, self.currency = log, currency
        self.zone, self.validator = timezone.get_default_timezone(), OfferValidator()

    def discounts(self, contract: ContractEntry, terms: Sequence[GivenTerm]) -> list[DiscountEntry]:
        """A deal's discounts with the file's, in their old order where they stay."""
        is_matrix = terms[0].is_in_matrix

        def scope(discount: Discount) -> Hashable:
            return discount._replace(percent=Decimal(0)) if is_matrix else discount.mention

        given = [(each.term, each) for each in terms if isinstance(each.term, Discount)]
        replaced = {scope(discount): each for discount, each in given}
        wanted = {discount: each for discount, each in given if not each.is_removal}
        old = {entry.as_discount(): entry for entry in contract.discounts}
        kept = {own: entry for own, entry in old.items() if own in wanted or scope(own) not in replaced}
        merged = kept | {own: DiscountEntry.of(own) for own in wanted if own not in kept}
        rows = list(merged)
        for one, other in clashing_discounts(rows):
            if blamed := wanted.get(rows[other]) or wanted.get(rows[one]):
                both = " and ".join(show_discount(rows[at], self.zone) for at in (one, other))
                self.log.error(blamed, f"Two discounts are for the same thing, minimum and time: {both}.")
        successors = {(own.mention, own.min_quantity) for own in wanted if own not in old}
        for own in old:
            if own not in kept and (own.mention, own.min_quantity) not in successors:
                self._note_loss(replaced[scope(own)], contract, show_discount(own, self.zone))
        return list(merged.values())

    def net_prices(
        self, contract: ContractEntry, held: dict[str, list[Offer]], terms: Sequence[GivenTerm]
    ) -> dict[str, list[Offer]] | None:
        """A deal's net prices with the file's; None if those are the ones that it has."""
        usual = self._usual_currency(contract, (offer for own in held.values() for offer in own))
        by_sku: dict[str, list[tuple[Offer, GivenTerm]]] = defaultdict(list)
        for each in terms:
            assert isinstance(each.term, Offer)
            assert each.item
            if currency := each.term.currency or usual:
                by_sku[each.item.sku].append((each.term._replace(currency=currency), each))
            else:
                self.log.error(
                    each, "The stores sell in several currencies. Say which this is in.", option="currency"
                )
        changed = {}
        for sku, given in by_sku.items():
            replaced, old = {Scope.of(offer): each for offer, each in given}, held.get(sku, [])
            wanted = [(offer, each) for offer, each in given if not each.is_removal]
            merged = [offer for offer in old if Scope.of(offer) not in replaced] + [
                offer for offer, _ in wanted
            ]
            if Counter(merged) != Counter(old):
                changed[sku] = merged
                self._check_offers(
                    contract, wanted, [(offer, replaced.get(Scope.of(offer))) for offer in old]
                )
        return held | changed if changed else None

    def _check_offers(
        self,
        contract: ContractEntry,
        wanted: Sequence[tuple[Offer, GivenTerm]],
        old: Sequence[tuple[Offer, GivenTerm | None]],
    ) -> None:
        """Log the faults in one product's net prices, and the `old` tiers that a row leaves no successor."""
        rows: dict[Hashable, int] = {}
        for offer, each in wanted:
            assert each.item
            for field, fault in self.validator.faults(each.item, offer).items():
                self.log.error(each, fault, field if field in self.log.sheet.columns else None)
            if (first := rows.setdefault(offer_key(each.item, offer), each.number)) != each.number:
                self.log.error(each, f"Row {first} has a net price for the same product, quantity and start.")
        for offer, by in old:
            if by and by.item and offer_key(by.item, offer) not in rows:
                self._note_loss(
                    by, contract, f"the net price of {by.item.sku}: {show_offer(offer, self.zone)}"
                )

    def _note_loss(self, by: GivenTerm, contract: ContractEntry, what: str) -> None:
        """Warn of a term that goes though no row asks for that in so many words."""
        if not by.is_removal or by.is_in_matrix:
            self.log.warn(
                by, "terms that go", f"“{contract.label}” loses {what}, which the file does not have."
            )

    def _usual_currency(self, contract: ContractEntry, offers: Iterable[Offer]) -> str:
        """The currency of a deal's net prices that name none; blank if nothing settles it."""
        if self.currency:
            return self.currency
        stores = self._store_currencies
        of_stores = {stores[contract.store]} if contract.store else set(stores.values()) or {DEFAULT_CURRENCY}
        return next(
            (min(own) for own in ({each.currency for each in offers}, of_stores) if len(own) == 1), ""
        )

    @cached_property
    def _store_currencies(self) -> dict[str, str]:
        return dict(Store.objects.values_list("code", "currency"))
