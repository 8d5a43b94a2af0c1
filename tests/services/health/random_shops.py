"""Small random shops in which shoppers are told apart in every way, and random changes to them."""

from tests.steps import COMBINED, adjust, branch, calculate, get_price, nest, round_to

DAYS = ("2040-02-01", "2040-03-01")
"""All that starts or ends does so on one of these."""
CATEGORIES = {"tools": None, "drills": "tools", "paint": None}
SKUS = ("A", "B", "C", "D", "D1")
GROUPS, ACCOUNTS, CUSTOMERS = ("g", "h"), ("a", "b", "c", "d", "e", "f"), ("u", "v", "w")
LISTS = ("base", "sale", "own")
RULES = ("r0", "r1", "r2")
CONTRACTS = ("default", "c0", "c1", "c2", "c3", "c4")
AUDIENCES = ("group:g", "account:a", "customer:u", "loyalty:gold", "loyalty:silver")


class RandomShop:
    """Each method gives one entry of a setup file. The `plain` shops have mostly sound percentages off."""

    def __init__(self, chance, *, plain):
        self.chance = chance
        self.odd = 0.25 if plain else 1

    def setup(self):
        return {
            "settings": self.settings(),
            "units": [{"code": "box"}],
            "markets": [{"code": "US"}, {"code": "CA"}],
            "price_types": [{"code": "loyalty"}],
            "categories": [{"code": code, "parent": parent} for code, parent in CATEGORIES.items()],
            "products": [self.product(sku) for sku in SKUS],
            "stores": [self.store("us"), *([self.store("web")] if self.may(0.4) else [])],
            "groups": [{"code": code} for code in GROUPS],
            "accounts": [self.account(code) for code in ACCOUNTS],
            "customers": [self.customer(name) for name in CUSTOMERS],
            "rates": [self.rate()],
            "price_lists": [self.price_list(code) for code in (*LISTS, "costs")],
            "assignments": [
                {
                    "lists": [
                        {"list": code} for code in self.pick(["base"], ["sale", "base"], ["base", "sale"])
                    ]
                },
                self.assignment(),
            ],
            "rules": [{"code": "off", "steps": [adjust("-3")]}, *map(self.rule, RULES)],
            "contracts": [self.contract(code) for code in CONTRACTS],
        }

    def change(self):
        """The sections of a setup file that changes one thing."""
        pick = self.pick
        return pick(
            *[lambda: {"contracts": [self.contract(pick(*CONTRACTS))]}] * 3,
            *[lambda: {"contracts": [{"code": pick(*CONTRACTS[1:]), "discounts": self.discounts()}]}] * 3,
            lambda: {"contracts": [{"code": pick(*CONTRACTS[1:]), "until": pick(None, DAYS[1])}]},
            lambda: {"contracts": [{"code": pick(*CONTRACTS), "net_prices": pick(None, "own", "sale")}]},
            *[lambda: {"rules": [self.rule(pick(*RULES))]}] * 2,
            *[lambda: {"price_lists": [self.price_list(pick(*LISTS, "costs"))]}] * 2,
            lambda: {
                "price_lists": [{"code": pick(*LISTS), "convert": self.may(0.5), "name": pick("X", "Y")}]
            },
            lambda: {"products": [{"sku": pick("A", "B", "NEW"), "category": pick(*CATEGORIES)}]},
            lambda: {"products": [{"sku": "A1", "parent": pick("A", "B", None)}]},
            lambda: {"categories": [{"code": "drills", "parent": pick("tools", "paint", None)}]},
            lambda: {"accounts": [self.account(pick(*ACCOUNTS, "new"))]},
            lambda: {"customers": [self.customer(pick(*CUSTOMERS, "new"))]},
            lambda: {"assignments": [self.assignment()]},
            lambda: pick(
                {"rates": [self.rate()]}, {"stores": [self.store("us")]}, {"settings": self.settings()}
            ),
        )()

    def pick(self, *choices):
        return self.chance.choice(choices)

    def may(self, likelihood):
        return self.chance.random() < likelihood

    def oddly(self, likelihood, value, usual=None):
        return value if self.may(likelihood * self.odd) else usual

    def period(self, likelihood, prefix=""):
        dated = self.pick({"from": DAYS[0]}, {"until": DAYS[0]}, {"until": DAYS[1]}, {"from": DAYS[1]})
        ends = {"from": None, "until": None, **self.oddly(likelihood, dated, {})}
        return {prefix + name: day for name, day in ends.items()}

    def settings(self):
        combining = self.pick("priority", "lowest")
        return {"cost_list": "costs", "min_margin": self.pick(None, "10"), "combining": combining}

    def product(self, sku):
        if sku == "D1":
            return {"sku": sku, "parent": "D"}
        boxed = (
            {"units": ["each", "box"], "unit_sizes": self.oddly(0.3, {}, {"box": "5"})} if sku == "B" else {}
        )
        return {"sku": sku, "category": self.pick(*CATEGORIES), **boxed}

    def store(self, code):
        return {
            "code": code,
            "market": "US",
            "markets": self.oddly(0.4, ["CA"], []),
            "currencies": self.oddly(0.6, ["EUR"], []),
            "default_contract": self.pick("default", None),
            "tier_display": self.pick("all", "first_list"),
        }

    def account(self, code):
        return {"code": code, "group": self.pick(None, None, *GROUPS)}

    def customer(self, name):
        codes = self.pick({}, {"loyalty": "gold"})
        account, group = self.pick(None, *ACCOUNTS[:3]), self.pick(None, *GROUPS)
        return {"username": name, "account": account, "group": group, "price_codes": codes}

    def rate(self):
        return {"base": "USD", "currency": "EUR", "rate": self.pick("0.9", "1.2"), **self.period(0.3)}

    def price_list(self, code):
        skus = [sku for sku in SKUS if self.may(0.97 if code in ("base", "costs") and sku != "D1" else 0.2)]
        return {
            "code": code,
            "tier_mode": self.pick("lowest", "nearest"),
            "convert": self.may(0.3),
            "promotion": code == "sale" and self.may(0.3),
            "schedule": [self.period(4)] if code == "sale" and self.may(0.4) else [],
            "offers": [offer for sku in skus for offer in self.offers(code, sku)],
        }

    def offers(self, code, sku):
        if code == "costs":
            prices = {1: self.pick("5", "6", "7", "7.5")}
        elif code == "base":
            prices = {1: "10", 10: self.oddly(0.4, self.pick("10.01", "9.9999", "11"), "9.50")}
        else:
            prices = {self.oddly(0.5, 5, 1): self.oddly(0.4, self.pick("6.5", "12", "0.40"), "9")}
        tiers = [{"sku": sku, "min_quantity": low, "price": price} for low, price in prices.items()]
        tiers[0] |= {
            "max_quantity": self.oddly(0.15, 4 if tiers[0]["min_quantity"] == 1 else 14),
            **self.period(0.1, "valid_"),
        }
        for scope in ({"audience": self.pick(*AUDIENCES)}, {"market": "CA"}, {"currency": "EUR"}):
            if self.may(0.25 * self.odd):
                price = self.pick("6", "8.25", "10.5")
                tiers.append(
                    {
                        "sku": sku,
                        "min_quantity": self.pick(1, 5),
                        "price": price,
                        **scope,
                        **self.period(0.2, "valid_"),
                    }
                )
        return tiers

    def assignment(self):
        owner = self.pick({"account": self.pick(*ACCOUNTS)}, {"group": self.pick(*GROUPS)})
        lists = [{"list": self.pick("own", "sale"), "merge": self.oddly(0.4, False, True)}]
        return {**owner, "lists": lists, "fallback": self.oddly(0.3, False, True)}

    def percent(self):
        return self.oddly(0.1, "100", self.pick("2", "4", "5", "7.5", "12", "15", "20", "30"))

    def condition(self):
        about_product = self.pick({"categories": [self.pick(*CATEGORIES)]}, {"skus": [self.pick(*SKUS)]})
        other = self.pick(
            {"groups": ["g"]},
            {"accounts": ["a", "b"]},
            {"customers": ["v"]},
            {"in_list": "own"},
            {"from": DAYS[0]},
            {"compare": "list('sale') < 9.5"},
        )
        return self.oddly(0.7, self.pick(other, other | about_product), about_product)

    def steps(self):
        start = self.oddly(0.3, get_price(self.pick("own", "sale")), self.pick(COMBINED, get_price("base")))
        other = self.pick(
            round_to(step="1"),
            nest("off"),
            calculate("price + list('sale') / 10"),
            adjust("10"),
            round_to(ending="0.99"),
        )
        return [start, *self.pick([], [adjust(f"-{self.percent()}")]), *self.oddly(0.4, [other], [])]

    def rule(self, code):
        if code == "r2" and self.may(0.4 * self.odd):
            return {"code": code, "steps": [{"do": "choose", "pick": "lowest", "rules": ["r0", "r1"]}]}
        paths = [(self.condition(), *self.steps()) for _ in range(self.pick(0, 1, 2))]
        otherwise = self.pick(self.steps(), [get_price("base")])
        return {"code": code, "steps": [branch(*paths, (None, *otherwise))]}

    def discounts(self):
        mentions = [{}, {}, {"category": "tools"}, {"category": "drills"}, {"sku": "D"}, {"sku": "B"}]
        chosen = {str(each): each for each in self.chance.sample(mentions, self.pick(0, 1, 2, 3))}
        return [
            {**each, "percent": self.percent(), "min_quantity": self.oddly(0.2, 20), **self.period(0.2)}
            for each in chosen.values()
        ]

    def contract(self, code):
        is_default = code == "default"
        rules = [{"rule": self.pick(*RULES), **self.period(0.15)}] if is_default or self.may(0.5) else []
        mention = self.pick({"categories": ["tools"]}, {"skus": ["A", "D"]})
        return {
            "code": code,
            "accounts": [] if is_default or self.may(0.1) else [self.pick(*ACCOUNTS)],
            "groups": [] if is_default else self.oddly(0.2, ["g"], []),
            "base": None if code in CONTRACTS[:2] else self.oddly(0.3, "c0"),
            "rules": rules,
            "discounts": [] if is_default else self.discounts(),
            "net_prices": None if is_default else self.pick(None, None, "own"),
            "include": {},
            "exclude": {},
            **self.oddly(0.3, {self.pick("include", "exclude"): mention}, {}),
            **({} if is_default else self.period(1)),
        }
