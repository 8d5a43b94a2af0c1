"""Random changes of every kind to a small shop, made through the services."""

import io
from decimal import Decimal
from itertools import count

from django.utils import timezone

from pricing import models
from pricing.engine.offers import Offer
from pricing.imports.options import ImportOptions
from pricing.imports.plan.importing import run_import
from pricing.services.changes.offers.publishing import recalculate
from pricing.services.config.saving import delete_list, delete_objects, save_objects
from pricing.services.data.objects import TABLES
from pricing.services.detail import PriceRecord, delete_offers, list_offers, save_offers
from pricing.services.errors import Refusal
from pricing.services.quoting import quote
from tests.shop import load, offers
from tests.steps import COMBINED, calculate, get_price

FIRST_SHOP = {
    "units": [{"code": "box"}],
    "markets": [{"code": "CA"}],
    "price_types": [{"code": "loyalty"}],
    "categories": [{"code": "tools"}, {"code": "drills", "parent": "tools"}],
    "products": [
        {"sku": "A", "category": "drills", "units": ["each", "box"], "unit_sizes": {"box": "10"}},
        {"sku": "A1", "parent": "A"},
        {"sku": "B", "category": "tools"},
    ],
    "stores": [{"code": "us", "default_contract": "default"}],
    "groups": [{"code": "trade"}],
    "accounts": [{"code": "acme", "group": "trade"}, {"code": "plain"}],
    "customers": [{"username": "a", "account": "acme"}, {"username": "b", "account": "plain"}],
    "rates": [{"base": "USD", "currency": "EUR", "rate": "0.9"}],
    "price_lists": [
        {"code": "base", "offers": offers("1:100", "10:90", sku="A") + offers("1:50", sku="B")},
        {"code": "own", "offers": offers("5:80", sku="A")},
    ],
    "assignments": [{"lists": [{"list": "base"}]}, {"account": "acme", "lists": [{"list": "own"}]}],
    "constants": [{"code": "fee", "value": "2"}],
    "rules": [
        {"code": "plain", "steps": [COMBINED]},
        {"code": "fee", "steps": [COMBINED, calculate("price + const('fee')")]},
    ],
    "contracts": [
        {"code": "default", "rules": [{"rule": "plain"}]},
        {"code": "deal", "groups": ["trade"], "rules": [{"rule": "fee"}]},
    ],
}
RENAMEABLE = ["categories", "products", "stores", "price_lists", "constants", "rules", "contracts"]


def codes(section):
    return sorted(entry.key for entry in TABLES[section].read().values())


def requests():
    """Quotes that between them read all of the shop as it is now, and a product that is yet to come."""
    lines = [
        {"sku": sku, "quantity": "7", "unit": unit}
        for sku in [*codes("products"), "IMPORTED"]
        for unit in (None, "box")
    ]
    customers = [None, *codes("customers")]
    return [
        {"store": store, "customer": customer, "currency": currency, "tiers": True, "lines": lines}
        for number, store in enumerate(codes("stores"))
        for customer, currency in [*((each, None) for each in customers), (customers[-1], "EUR")][number:]
    ]


def answers(asked, **more):
    return [quote(request | more) for request in asked]


class RandomChanges:
    """Each public method makes one change, or raises `Refusal` if the shop does not allow it."""

    def __init__(self, chance):
        self.chance = chance
        self._numbers = count(1)

    def kinds(self):
        return [name for name in vars(type(self)) if not name.startswith("_") and name != "kinds"]

    def _any(self, section):
        if not codes(section):
            raise Refusal(f"There are no {section}.")
        return self.chance.choice(codes(section))

    def _maybe(self, section):
        return self.chance.choice([None, *codes(section)])

    def _few(self, section):
        return [code for code in codes(section) if self.chance.random() < 0.5]

    def _new_or_any(self, section):
        return self.chance.choice([f"new-{next(self._numbers)}", *codes(section)])

    def _one_of(self, *options):
        return self.chance.choice(options)

    def _period(self):
        return self._one_of({}, {}, {"from": "2020-01-01"}, {"from": "2090-01-01"}, {"until": "2020-01-01"})

    def _price(self):
        return str(self.chance.randint(10, 99))

    def _tiers(self):
        tiers = [f"{self._one_of('1', '1-4', '5', '20')}:{self._price()}" for _ in range(2)]
        return offers(*tiers, sku=self._any("products"))

    def settings(self):
        choices = {
            "combining": self._one_of("priority", "lowest"),
            "calculation": self._one_of("immediate", "deferred"),
            "cost_list": self._maybe("price_lists"),
        }
        load(settings=choices)

    def unit(self):
        load(units=[{"code": "box", "decimals": self._one_of(0, 1, 2)}])

    def category(self):
        load(categories=[{"code": self._new_or_any("categories"), "parent": self._maybe("categories")}])

    def product(self):
        fields = self._one_of(
            {"category": self._maybe("categories")},
            {"parent": self._maybe("products")},
            {"min_order": self._one_of(None, "5"), "price_per": self._one_of(None, 100)},
            {"units": ["each", "box"], "unit_sizes": {"box": self._one_of("6", "12")}},
            {"pool": self._one_of("", "pool"), "name": self._price()},
        )
        load(products=[{"sku": self._new_or_any("products"), **fields}])

    def store(self):
        fields = {
            "default_contract": self._maybe("contracts"),
            "market": self._maybe("markets"),
            "pooling": self._one_of("line", "variants"),
        }
        load(stores=[{"code": self._one_of("second", self._any("stores")), **fields}])

    def account(self):
        load(
            groups=[{"code": self._new_or_any("groups")}],
            accounts=[{"code": self._new_or_any("accounts"), "group": self._maybe("groups")}],
        )

    def customer(self):
        held = self._one_of({}, {"loyalty": "gold"})
        fields = {"account": self._maybe("accounts"), "group": self._maybe("groups"), "price_codes": held}
        load(customers=[{"username": self._one_of("a", "b", "c"), **fields}])

    def rate(self):
        base, currency = self._one_of(("USD", "EUR"), ("EUR", "USD"))
        load(rates=[{"base": base, "currency": currency, "rate": f"0.{self._price()}", **self._period()}])

    def list_settings(self):
        fields = {
            "active": self._one_of(True, True, False),
            "tier_mode": self._one_of("lowest", "nearest"),
            "convert": self._one_of(True, False),
            "schedule": [self._period()],
        }
        load(price_lists=[{"code": self._any("price_lists"), **fields}])

    def assignment(self):
        owner = self._one_of({}, {"account": self._any("accounts")}, {"group": self._any("groups")})
        lists = [{"list": code, "merge": self._one_of(True, False)} for code in self._few("price_lists")]
        self.chance.shuffle(lists)
        fields = {"store": self._maybe("stores"), "fallback": self._one_of(True, False), "lists": lists}
        load(assignments=[owner | fields])

    def constant(self):
        load(constants=[{"code": self._any("constants"), "value": self._price(), "values": {"EUR": "1"}}])

    def rule(self):
        when = self._one_of({"categories": [self._any("categories")]}, {"skus": [self._any("products")]})
        less = {"do": "adjust", "percent": f"-{self._price()}"}
        start = self._one_of(
            COMBINED, get_price(self._any("price_lists")), {"do": "nest", "rule": self._any("rules")}
        )
        steps = [start, {"do": "branch", "paths": [{"when": when, "steps": [less]}]}]
        load(rules=[{"code": self._new_or_any("rules"), "steps": steps}])

    def contract(self):
        fields = {
            "accounts": self._few("accounts"),
            "groups": self._few("groups"),
            "base": self._maybe("contracts"),
            "exclude": {"skus": self._few("products")[:1]},
            "rules": [{"rule": self._any("rules"), **self._period()}],
        }
        load(contracts=[{"code": self._new_or_any("contracts"), **fields}])

    def whole_file(self):
        """A new list with its offers, its assignment and a new product, beside another list's offers."""
        code = f"new-{next(self._numbers)}"
        load(
            products=[{"sku": code}],
            price_lists=[
                {"code": code, "offers": [*self._tiers(), *offers("1:5", sku=code)]},
                {"code": self._any("price_lists"), "offers": self._tiers()},
            ],
            assignments=[{"group": self._any("groups"), "lists": [{"list": code}]}],
        )

    def unused_list(self):
        load(price_lists=[{"code": f"new-{next(self._numbers)}", "offers": self._tiers()}])

    def offer(self):
        audience = self._one_of("", "", "loyalty:gold", f"account:{self._any('accounts')}")
        offer = Offer(Decimal(self._price()), Decimal(self._one_of(1, 3, 7)), audience=audience)
        save_offers([PriceRecord(self._any("price_lists"), self._any("products"), offer)])

    def offer_removal(self):
        delete_offers([record.id for record in self.chance.sample(list_offers(), 1)])

    def upload(self):
        file = io.BytesIO(f"sku,price\nIMPORTED,{self._price()}\n".encode())
        options = ImportOptions(list_code=self._any("price_lists"), create_products=True)
        assert run_import(file=file, name="prices.csv", options=options, user=None).errors == []

    def recalculation(self):
        recalculate(now=timezone.now())

    def new_code(self):
        """The old code is then free for whatever is renamed next."""
        table = TABLES[self._one_of(*RENAMEABLE)]
        field, old = table.entry.code_field, self._any(table.section)
        row = table.model.objects.get(**{field: old})
        setattr(row, field, next(f"code-{n}" for n in count() if f"code-{n}" not in codes(table.section)))
        save_objects(row.save, user=None)

    def deletion(self):
        sections = ["categories", "products", "accounts", "groups", "customers", "rates", "assignments"]
        table = TABLES[self._one_of(*sections, "rules", "contracts")]
        ids = sorted(table.read())
        delete_objects(
            table.model.objects.filter(pk__in=self.chance.sample(ids, min(len(ids), 1))), user=None
        )

    def list_deletion(self):
        delete_list(models.PriceList.objects.get(code=self._any("price_lists")).pk, user=None)
