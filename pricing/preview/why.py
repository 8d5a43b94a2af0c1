"""“Why this price”: the engine's explanation, with names for its codes and links to its lists."""

from decimal import Decimal
from typing import NamedTuple

from pricing.engine.quote.explanation import ContractExplanation, Explanation, ListExplanation
from pricing.engine.quote.pricer import Pricer
from pricing.preview.tier_rows import grid_link
from pricing.services.data.price_books import PriceBook


class ContractPart(NamedTuple):
    story: ContractExplanation
    bases: list[str]
    rule: str
    inherited_from: str


class Why(NamedTuple):
    explanation: Explanation
    contracts: list[ContractPart]
    lists: list[tuple[ListExplanation, str]]
    """Each with the address of its grid."""


def why(book: PriceBook, pricer: Pricer, quantity: Decimal) -> Why:
    explanation, shop = book.explain(pricer, quantity), book.context.shop
    contracts = [
        ContractPart(
            story,
            bases=[str(shop.contracts[code]) for code in story.chain if code != story.contract],
            rule=str(shop.rules[story.rule]) if story.rule else "",
            inherited_from=str(shop.contracts[story.inherited_from]) if story.inherited_from else "",
        )
        for story in explanation.contracts
    ]
    lists = [(story, grid_link(pricer, story.code)) for story in explanation.lists]
    return Why(explanation, contracts, lists)
