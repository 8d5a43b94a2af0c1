"""Trying a rule that need not be saved, on the prices that shoppers are quoted from."""

from dataclasses import replace
from decimal import Decimal

from pricing.engine.contracts import Contract, DatedRule
from pricing.engine.quote.context import ShopperContext
from pricing.engine.quote.trial import RuleTrial
from pricing.engine.rules.steps import ReferenceKind, Rule
from pricing.engine.rules.validation import Rules, reachable
from pricing.engine.shop import Shopper
from pricing.services.data.database import snapshot
from pricing.services.data.offers import load_optimized_offers, skus_by_id
from pricing.services.data.price_books import provided
from pricing.services.data.products import require_items
from pricing.services.data.shop import load_constants, load_shop
from pricing.services.errors import Refusal

_CONTRACT = "trial"


def open_trial(
    *, rule: Rule, rules: Rules, shopper: Shopper, sku: str, unit: str = "", incoming: Decimal | None = None
) -> RuleTrial:
    """As if the shopper had just one contract, with `rule`. `rules` holds it and all that it nests."""
    named = [
        code
        for each in reachable([rule], rules)
        for kind, code in each.references
        if kind == ReferenceKind.LIST
    ]
    store = replace(shopper.store, default_contract=None, asset_store=None)
    shopper = replace(shopper, store=store, contract=_CONTRACT)
    with snapshot():
        shop = replace(
            load_shop([shopper], lists=named),
            contracts={_CONTRACT: Contract(_CONTRACT, rules=(DatedRule(rule.code),))},
            rules=rules,
            constants=load_constants(),
        )
        context = ShopperContext(shop, shopper)
        item = require_items([sku])[sku]
        skus = skus_by_id([item])
        offers_by_list = load_optimized_offers((shop.lists[code] for code in context.lists()), skus)
    if (sales_unit := item.sales_unit(unit)) is None:
        raise Refusal(f"{sku} is not sold in “{unit}”.")
    return RuleTrial(
        context, offers_by_list | provided(context, list(skus.values())), item, sales_unit, rule, incoming
    )
