"""Trying a rule that need not be saved, on the prices that shoppers are quoted from."""

from dataclasses import replace
from decimal import Decimal

from pricing.engine.contracts import Contract, DatedRule
from pricing.engine.quote.context import Visit
from pricing.engine.quote.trial import Trial
from pricing.engine.rules.steps import Kind, Rule
from pricing.engine.rules.validation import Rules, reachable
from pricing.engine.shop import Shopper
from pricing.services.data.database import snapshot
from pricing.services.data.offers import optimized_shelves, skus_by_id
from pricing.services.data.price_books import provided
from pricing.services.data.products import require_items
from pricing.services.data.shop import load_constants, load_shop
from pricing.services.errors import Refusal

_CONTRACT = "trial"


def open_trial(
    *, rule: Rule, rules: Rules, shopper: Shopper, sku: str, unit: str = "", incoming: Decimal | None = None
) -> Trial:
    """As if the shopper had just one contract, with `rule`. `rules` holds it and all that it nests."""
    named = [code for each in reachable([rule], rules) for kind, code in each.references if kind == Kind.LIST]
    store = replace(shopper.store, default_contract=None, asset_store=None)
    shopper = replace(shopper, store=store, contract=_CONTRACT)
    with snapshot():
        shop = replace(
            load_shop([shopper], lists=named),
            contracts={_CONTRACT: Contract(_CONTRACT, rules=(DatedRule(rule.code),))},
            rules=rules,
            constants=load_constants(),
        )
        visit = Visit(shop, shopper)
        item = require_items([sku])[sku]
        skus = skus_by_id([item])
        shelves = optimized_shelves((shop.lists[code] for code in visit.lists()), skus)
    if (ladder := item.ladder(unit)) is None:
        raise Refusal(f"{sku} is not sold in “{unit}”.")
    return Trial(visit, shelves | provided(visit, list(skus.values())), item, ladder, rule, incoming)
