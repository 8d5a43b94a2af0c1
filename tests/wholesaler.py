"""A small wholesaler with every kind of customer, for the tests of promotions and margins.

| Shopper | SAW | Why |
|---|---|---|
| A guest | 100, or 90 from 10 | The standard list. The saw costs 80. |
| The group trade, and its account `member` | 95, or 70 from 5 | A list of their own. |
| `dealer` | 88, or 79.20 from 10 | A deal of 12% off. |
| `net` | 92 | A net price. |
| `direct` | 98, or 88.20 from 10 | A rule that takes 2% off the standard list. |
| `closed`, in the trade | 120 | A list of its own, with the fallback off. |
"""

from tests.shop import load, offers, price
from tests.steps import adjust, get_price

ACCOUNTS = ("member", "dealer", "net", "direct", "closed")


def load_wholesaler():
    def own(code, *tiers):
        return {"code": code, "offers": offers(*tiers, sku="SAW")}

    standard = offers("1:100", "10:90", sku="SAW") + offers("1:10", sku="GLUE") + offers("1:5", sku="TAPE")
    costs = offers("1:80", sku="SAW") + offers("1:5", sku="GLUE")
    load(
        settings={"cost_list": "costs", "min_margin": "10"},
        categories=[{"code": "tools", "name": "Tools"}, {"code": "saws", "parent": "tools"}],
        products=[{"sku": "SAW", "name": "Panel saw", "category": "saws"}, {"sku": "GLUE"}, {"sku": "TAPE"}],
        stores=[{"code": "us", "name": "US"}],
        groups=[{"code": "trade", "name": "Trade"}],
        accounts=[
            {"code": code, "name": code.title(), "group": "trade" if code in ("member", "closed") else None}
            for code in ACCOUNTS
        ],
        price_lists=[
            {"code": "standard", "offers": standard},
            {"code": "costs", "offers": costs},
            *(own("trade", "1:95", "5:70"), own("net", "1:92"), own("closed", "1:120")),
        ],
        assignments=[
            {"lists": [{"list": "standard"}]},
            {"group": "trade", "lists": [{"list": "trade", "merge": False}]},
            {"account": "closed", "fallback": False, "lists": [{"list": "closed"}]},
        ],
        rules=[{"code": "direct", "steps": [get_price("standard"), adjust("-2")]}],
        contracts=[
            {"code": "dealer", "accounts": ["dealer"], "discounts": [{"percent": "12"}]},
            {"code": "net", "accounts": ["net"], "net_prices": "net"},
            {"code": "direct", "accounts": ["direct"], "rules": [{"rule": "direct"}]},
        ],
    )


def saw_prices(quantity=1, **request):
    """What a guest pays for the saw, and then each of `ACCOUNTS`."""
    return [price(quantity, "SAW", account=account, **request) for account in (None, *ACCOUNTS)]
