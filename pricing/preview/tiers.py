"""A product's tier table and “Why this price”, with links to their lists and to the fix of a gap."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from catalog.models import DEFAULT_UNIT
from catalog.numbers import grouped, plain
from pricing.admin.pages import Link, link
from pricing.engine.assignments import Level
from pricing.engine.prices import SourceOffer
from pricing.engine.quote.explanation import ContractExplanation, Explanation, ListExplanation
from pricing.engine.quote.pricer import LineError, Pricer, Tier
from pricing.engine.quote.tier_table import saving, tier_list_price
from pricing.engine.terms import NetPrices, Term
from pricing.preview.storefront import Storefront
from pricing.services.data.price_books import PriceBook


class TierSource(NamedTuple):
    """A list that a tier's price comes from."""

    name: str
    level: Level | None
    """None for a list that a rule names, or that is previewed alone."""
    url: str
    converted_from: str
    """The offer's currency and unit, where they are not those asked for: “EUR and the box price”."""


class TierTableRow(NamedTuple):
    """A tier with what it saves and where it comes from. It is `current` if it has the quantity."""

    tier: Tier
    list_price: Decimal | None
    saving: Decimal | None
    current: bool
    sources: list[TierSource]
    contracts: list[str]
    terms: list[str]
    """“Net price”, or “12% off”."""
    fix: Link | None


def tier_rows(
    storefront: Storefront, pricer: Pricer, tiers: Sequence[Tier], quantity: Decimal | None
) -> list[TierTableRow]:
    contracts, lists = pricer.context.shop.contracts, pricer.context.shop.lists
    rows = []
    for tier in tiers:
        origins = tier.sources if storefront.sees_offers else []
        origins = [each for each in origins if storefront.sees_list(lists[each.price_list])]
        codes = dict.fromkeys(part.value.contract for part in tier.parts)
        rows.append(
            TierTableRow(
                tier,
                list_price=tier_list_price(pricer, tier),
                saving=saving(tiers, tier.price),
                current=quantity is not None and tier.covers(quantity),
                sources=list(dict.fromkeys(_source(storefront, pricer, origin) for origin in origins)),
                contracts=[str(contracts[code]) for code in codes if code],
                terms=list(
                    dict.fromkeys(_show_term(part.value.term) for part in tier.parts if part.value.term)
                ),
                fix=gap_fix(storefront, pricer, tier),
            )
        )
    return rows


def _show_term(term: Term) -> str:
    return "Net price" if isinstance(term, NetPrices) else f"{grouped(term.discount.percent)}% off"


def grid_link(storefront: Storefront, pricer: Pricer, code: str) -> str:
    """The product's row in a list's grid. Blank where no grid shows these offers."""
    price_list, lookup = pricer.context.shop.lists[code], pricer.lookup
    if price_list.provider or price_list.id is None or storefront.choice.past:
        return ""
    competing = lookup.consulted_as_net.get(code) or lookup.competing_offers(code)
    currency = competing.rate.base if competing.rate else lookup.currency
    sales_unit = competing.units.offered if competing.units else lookup.sales_unit
    return link("pricing:grid", price_list.id, q=competing.sku, currency=currency, unit=sales_unit.code)


def gap_fix(storefront: Storefront, pricer: Pricer, gap: Tier) -> Link | None:
    """The link that mends a gap. None if the user may not, or if today's shop may not have it."""
    if storefront.choice.past or storefront.draft_counts or pricer.item.id is None:
        return None
    price = gap.parts[0].value
    if price.error == LineError.NO_ACTIVE_RULE and storefront.user.has_perm("contracts.change_contract"):
        return Link("Give the contract a rule", link("admin:contracts_contract_changelist", q=price.contract))
    if price.error != LineError.NO_PRICE or not (
        storefront.sees_offers and storefront.user.has_perm("pricing.change_offer")
    ):
        return None
    origin = _neighbour(pricer, gap)
    code = origin.price_list if origin else storefront.source["list"]
    price_list = pricer.context.shop.lists[code] if code else None
    if price_list and (price_list.provider or not storefront.sees_list(price_list)):
        return None
    if origin:
        whose = {"market": origin.offer.market, "audience": origin.offer.audience}
    else:  # The page asks which list, and offers those of this shopper.
        whose = {} if code else storefront.choice.query
    place = {
        "list": code,
        "store": pricer.context.shopper.store.code,
        "sku": pricer.item.sku,
        "min": plain(gap.min),
        "max": gap.max and plain(gap.max),
        "currency": pricer.lookup.currency,
        "unit": pricer.sales_unit.code,
        "at": storefront.choice.values["at"] if storefront.choice.is_future else "",
        "next": storefront.request.get_full_path(),
    }
    return Link("Fix the gap" if origin else "Add a price", link("pricing:fix-gap", **{**whose, **place}))


def _neighbour(pricer: Pricer, gap: Tier) -> SourceOffer | None:
    """An offer in a tier next to the gap. Of several lists, one that has nothing in the gap comes first."""
    parts = [part for tier in pricer.table for part in tier.parts if part.value.sources]
    parts = [part for part in parts if not isinstance(part.value.term, NetPrices)] or parts
    below = [part for part in parts if part.min < gap.min]
    above = [part for part in parts if part.min > gap.min]
    origins = [origin for part in below[-1:] + above[:1] for origin in part.value.sources]
    return min(origins, key=lambda each: bool(pricer.lookup.winner(each.price_list, gap.min)), default=None)


def _source(storefront: Storefront, pricer: Pricer, origin: SourceOffer) -> TierSource:
    code, level = origin.price_list, None if storefront.price_list else origin.level
    offer = origin.offer
    converted = [offer.currency] if origin.rate else []
    if origin.units:
        converted.append("the piece price" if offer.unit == DEFAULT_UNIT else f"the {offer.unit} price")
    name = str(pricer.context.shop.lists[code])
    return TierSource(name, level, grid_link(storefront, pricer, code), " and ".join(converted))


class ExplainedContract(NamedTuple):
    """A contract's part in a price, with names for its codes."""

    story: ContractExplanation
    bases: list[str]
    rule: str
    inherited_from: str


class LinkedExplanation(NamedTuple):
    """The engine's explanation of a price, with names and links."""

    explanation: Explanation
    contracts: list[ExplainedContract]
    lists: list[tuple[ListExplanation, str]]
    """Each with the address of its grid."""

    @property
    def arithmetic(self) -> list[str]:
        """The sentences on the pool, each conversion and the rounding, in the order that they happen."""
        explanation = self.explanation
        return list(filter(None, (explanation.pooling, *explanation.conversions, explanation.rounding)))


def why(
    storefront: Storefront, book: PriceBook, pricer: Pricer, quantity: Decimal, pooled: Decimal | None
) -> LinkedExplanation:
    explanation, shop = book.explain(pricer, quantity, pooled), book.context.shop
    contracts = [
        ExplainedContract(
            story,
            bases=[str(shop.contracts[code]) for code in story.chain if code != story.contract],
            rule=str(shop.rules[story.rule]) if story.rule else "",
            inherited_from=str(shop.contracts[story.inherited_from]) if story.inherited_from else "",
        )
        for story in explanation.contracts
    ]
    lists = [(story, grid_link(storefront, pricer, story.code)) for story in explanation.lists]
    return LinkedExplanation(explanation, contracts, lists)
