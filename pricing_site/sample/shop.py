"""The sample shop as a setup file. Its dates are counted from today, so something is always coming up."""

from collections.abc import Callable, Iterable
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from pricing_site.sample.ranges import CATEGORIES, Article, articles

Json = dict[str, Any]

BOLT, COMPRESSOR = "BOLT", "COMPRESSOR"
TIER_SHARES = ("1", "0.92", "0.85", "0.78")


def sample_setup(today: date) -> Json:
    def day(offset: int) -> str:
        return (today + timedelta(days=offset)).isoformat()

    stock = list(articles())
    return {
        "settings": {"cost_list": "costs", "min_margin": "10"},
        "units": [{"code": "m", "name": "metre", "decimals": 1}, {"code": "box", "name": "box"}],
        "markets": _named({"US": "United States", "CA": "Canada"}),
        "price_types": _named({"loyalty": "Loyalty level"}),
        "categories": [{"code": code, "name": name, "parent": up} for code, (name, up) in CATEGORIES.items()],
        "products": _products(stock),
        "rates": [
            {"base": "USD", "currency": "CAD", "rate": "1.37", "from": day(-90)},
            {"base": "USD", "currency": "EUR", "rate": "0.92", "from": day(-90)},
        ],
        "price_lists": _lists(stock, day),
        "assignments": [
            {"lists": [{"list": "promotion"}, {"list": "standard"}]},
            {"group": "trade", "lists": [{"list": "trade"}]},
        ],
        "constants": [{"code": "least-margin", "name": "Least margin on cost", "value": "1.05"}],
        "rules": _rules(),
        **_shoppers(),
        "contracts": _contracts(day),
    }


def _named(names: dict[str, str]) -> list[Json]:
    return [{"code": code, "name": name} for code, name in names.items()]


def _products(stock: list[Article]) -> list[Json]:
    names = {each.sku: each.name for each in stock}
    return [
        {"sku": BOLT, "name": "T-Handle Bolt", "category": "bolts"},
        {"sku": COMPRESSOR, "name": "Workshop air compressor 50 L", "category": "power-tools"},
        *(
            {
                "sku": a.sku,
                "name": a.name,
                "category": a.category,
                "units": [a.unit, "box"] if a.box else [a.unit],
                "unit_sizes": {"box": str(a.box)} if a.box else {},
                "increment": a.increment,
                "price_per": a.price_per,
            }
            for a in stock
        ),
        *(
            {"sku": f"{sku}-{size}", "name": f"{names[sku]}, size {size}", "parent": sku}
            for sku in ("GLOVE", "VEST")
            for size in ("S", "M", "L", "XL")
        ),
    ]


def _tiers(sku: str, prices: dict[int, str], **more: object) -> list[Json]:
    return [{"sku": sku, "min_quantity": low, "price": price, **more} for low, price in prices.items()]


def _offers(stock: Iterable[Article], share: str, tiers: int = 4, **more: object) -> list[Json]:
    offers = []
    for article in stock:
        finest = Decimal("0.01" if article.price >= 1 else "0.0001")
        for low, tier_share in zip(article.breaks[:tiers], TIER_SHARES, strict=False):
            price = (article.price * Decimal(share) * Decimal(tier_share)).quantize(finest)
            offers += _tiers(article.sku, {low: str(price)}, **more)
    return offers


def _lists(stock: list[Article], day: Callable[[int], str]) -> list[Json]:
    def of(*categories: str) -> list[Article]:
        return [article for article in stock if article.category in categories]

    standard = [
        *_tiers(BOLT, {1: "7", 11: "6", 21: "5"}),
        *_tiers(COMPRESSOR, {1: "599"}, max_quantity=99),
        *_tiers(COMPRESSOR, {200: "499"}),
        *_tiers("VEST-XL", {1: "9.90", 10: "9.10", 50: "8.40"}),
        *_tiers("HELMET", {1: "14.99"}, audience="loyalty:gold"),
        *_offers((article for article in stock if article.category != "plumbing"), "1"),
        *_offers(of("plumbing"), "1", valid_until=day(20)),
        *_offers(of("plumbing"), "1.04", valid_from=day(21)),
    ]
    costs = [
        *_tiers(BOLT, {1: "7", 11: "6", 21: "5"}),
        *_tiers(COMPRESSOR, {1: "380"}),
        *_offers(stock, "0.55", 1),
    ]
    return [
        {"code": "standard", "name": "Standard prices", "offers": standard},
        {"code": "costs", "name": "Costs", "offers": costs},
        {"code": "surcharge", "name": "Surcharge", "offers": _tiers(BOLT, {1: "3", 6: "2", 16: "1"})},
        {
            "code": "trade",
            "name": "Trade prices",
            "requires_approval": True,
            "offers": _offers(of("hand-tools", "screws"), "0.94"),
        },
        {
            "code": "promotion",
            "name": "Power tool promotion",
            "schedule": [{"from": day(7), "until": day(27)}],
            "offers": _offers(of("power-tools"), "0.85", 1),
        },
        _net_prices("contract-c", "Facilities company", {"CABLE-2.5": {0: "1.69", 100: "1.55"}}),
        _net_prices(
            "contract-e",
            "Roofing contractor",
            {"NAIL-50": {0: "3.95", 25: "3.60"}, "WS-5-60": {1: "12.90"}, "SAW-190": {1: "105"}},
        ),
    ]


def _net_prices(contract: str, name: str, prices: dict[str, dict[int, str]]) -> Json:
    offers = [offer for sku, tiers in prices.items() for offer in _tiers(sku, tiers)]
    return {"code": f"{contract}-net", "name": f"{name} net prices", "tier_mode": "nearest", "offers": offers}


def _rules() -> list[Json]:
    def marked(code: str, name: str, percent: str, *more: Json) -> Json:
        steps = [{"do": "nest", "rule": "list-price"}, {"do": "adjust", "percent": percent}, *more]
        return {"code": code, "name": name, "steps": steps}

    cost_plus = [
        {"do": "get_price", "list": "costs"},
        {"do": "calculate", "formula": "price + list('surcharge')"},
    ]
    surcharged = {"when": {"in_list": "surcharge"}, "steps": [{"do": "nest", "rule": "cost-plus"}]}
    least = "list('costs') * const('least-margin')"
    floor = {"when": {"compare": f"price < {least}"}, "steps": [{"do": "calculate", "formula": least}]}
    return [
        {"code": "cost-plus", "name": "Costs plus surcharge", "steps": cost_plus},
        {
            "code": "list-price",
            "name": "List price",
            "steps": [{"do": "branch", "paths": [surcharged, {"steps": [{"do": "get_combined"}]}]}],
        },
        marked("less-5", "List price less 5%", "-5"),
        marked("less-10", "List price less 10%", "-10"),
        marked("less-20", "List price less 20%", "-20", {"do": "branch", "paths": [floor]}),
        marked("plus-20", "List price plus 20%", "20"),
    ]


def _shoppers() -> Json:
    accounts = {
        "a": "Builders' merchant",
        "b": "Machine shop",
        "c": "Facilities company",
        "d": "Seasonal contractor",
        "e": "Roofing contractor",
    }
    sites = [("us", "US site", "US", None), ("ca", "Canadian site", "CA", "canada")]
    return {
        "stores": [
            {
                "code": "b2b",
                "name": "B2B store",
                "market": "US",
                "default_contract": "b2b-default",
                "pooling": "variants",
                "list_prices": "standard",
            },
            {"code": "shared", "name": "Shared assets", "default_contract": "shared-default"},
            *(
                {
                    "code": code,
                    "name": name,
                    "market": market,
                    "asset_store": "shared",
                    "default_contract": own,
                }
                for code, name, market, own in sites
            ),
        ],
        "groups": _named({"trade": "Trade", "retail": "Retail"}),
        "accounts": [
            {"code": f"account-{key}", "name": name, "group": "trade" if key == "a" else None}
            for key, name in accounts.items()
        ],
        "customers": [
            *({"username": f"buyer-{key}", "account": f"account-{key}"} for key in accounts),
            {"username": "trade-buyer", "group": "trade"},
            {"username": "gold-buyer", "group": "retail", "price_codes": {"loyalty": "gold"}},
        ],
    }


def _contracts(day: Callable[[int], str]) -> list[Json]:
    def contract(code: str, name: str, rule: str | None, **more: object) -> Json:
        return {"code": code, "name": name, "rules": [{"rule": rule}] if rule else [], **more}

    seasons = [{"rule": "less-10", "until": day(24)}, {"rule": "less-5", "from": day(55)}]
    return [
        contract("b2b-default", "B2B default", "list-price", store="b2b"),
        contract("b2b-base", "B2B base terms", "less-5", store="b2b"),
        contract(
            "contract-a",
            "Builders' merchant",
            None,
            store="b2b",
            base="b2b-base",
            accounts=["account-a"],
            discounts=[
                {"category": "drill-bits", "percent": "8"},
                {"category": "drill-bits", "percent": "12", "min_quantity": "100"},
            ],
        ),
        contract(
            "contract-b", "Machine shop", "less-20", store="b2b", base="b2b-base", accounts=["account-b"]
        ),
        contract(
            "contract-c",
            "Facilities company",
            "less-10",
            store="b2b",
            accounts=["account-c"],
            net_prices="contract-c-net",
        ),
        contract(
            "contract-d", "Seasonal contractor", None, store="b2b", accounts=["account-d"], rules=seasons
        ),
        contract(
            "contract-e",
            "Roofing contractor",
            None,
            store="b2b",
            accounts=["account-e"],
            net_prices="contract-e-net",
            discounts=[{"percent": "5"}, {"category": "fasteners", "percent": "12"}],
            **{"from": day(-319), "until": day(45)},
        ),
        contract("shared-default", "Shared default", "list-price", store="shared"),
        contract("canada", "Canadian default", "plus-20", store="ca"),
    ]
