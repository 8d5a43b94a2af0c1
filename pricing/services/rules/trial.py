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
from pricing.services.data.price_books import Assortment
from pricing.services.data.products import require_items
from pricing.services.data.shop import load_constants, load_shop
from pricing.services.errors import Refusal

_CONTRACT = "trial"


def open_trial(
    *, rule: Rule, rules: Rules, shopper: Shopper, sku: str, unit: str = "", incoming: Decimal | None = None
) -> RuleTrial:
    """Try `rule` on one product.

    As if the shopper had just one contract, with `rule`. `rules` holds it and all that it nests.
    `incoming` is as it is typed: per 100 for a product that is priced so.
    """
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
        assortment = Assortment.load([item], [shop.lists[code] for code in context.lists()])
    if (sales_unit := item.sales_unit(unit)) is None:
        raise Refusal(f"{sku} is not sold in “{unit}”.")
    try:
        incoming = incoming and item.price_basis(unit).unit_price(incoming)
    except ValueError as error:
        raise Refusal(str(error)) from None
    return RuleTrial(context, assortment.price_book(context).offers_by_list, item, sales_unit, rule, incoming)
