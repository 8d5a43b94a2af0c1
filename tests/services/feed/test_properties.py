"""A copy of all prices that asks again only for what the feed names stays equal to asking for everything."""

import os
import random
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from itertools import product
from typing import NamedTuple

import pytest
from django.utils import timezone

from contracts.models import Account, Customer
from pricing.engine.offers import Offer
from pricing.engine.shop import Shopper
from pricing.services.changes.offers.publishing import recalculate
from pricing.services.changes.undo import last_undoable, undo
from pricing.services.config.saving import save_objects
from pricing.services.data import objects
from pricing.services.data.price_books import load_price_books
from pricing.services.data.shoppers import Buyers, Shoppers
from pricing.services.detail import PriceRecord, save_offers
from pricing.services.errors import Refusal
from pricing.services.feed.dates import PassedDates
from pricing.services.quoting import LineRequest, quote_lines
from tests.feed import Reader
from tests.services.changes.random_changes import RandomChanges, codes
from tests.services.health.random_shops import AUDIENCES, RandomShop
from tests.shop import load
from tests.steps import COMBINED, adjust, branch, calculate

pytestmark = pytest.mark.django_db

SEEDS = range(*map(int, os.environ.get("TIERBOOK_TEST_SEEDS", "2-4").split("-")))
"""For a longer search, set that to a range such as 4-200."""
CURRENCIES = ("USD", "EUR", "GBP")
TRIES = 5


class Key(NamedTuple):
    """What a shop keeps a price under. The audience is an account, a customer or, if blank, a guest."""

    store: str
    audience: str
    currency: str
    sku: str

    def is_named_by(self, event):
        kind, _, code = self.audience.partition(":")
        return (
            (event.skus is None or self.sku in event.skus)
            and (
                event.everyone
                or code in {"account": event.accounts, "customer": event.customers}.get(kind, ())
            )
            and (event.stores is None or self.store in event.stores)
            and (event.currencies is None or self.currency in event.currencies)
        )


def all_prices():
    """Every shopper's answer for every product, with its tiers, in each of its units."""
    audiences = ["", *(f"{kind}:{code}" for kind in ("account", "customer") for code in codes(f"{kind}s"))]
    buyers, now, skus = Buyers(audiences), timezone.now(), codes("products")
    shoppers = {
        (store.code, audience, currency): buyers.shopper(
            Shopper(store, now, currency, store.market), audience
        )
        for store, audience, currency in product(Shoppers().stores.values(), audiences, CURRENCIES)
    }
    prices = {}
    for who, book in zip(shoppers, load_price_books(list(shoppers.values()), skus), strict=True):
        for sku in skus:
            lines = [
                LineRequest(sku=sku, quantity="7", unit=unit.code) for unit in book.items[sku].sales_units
            ]
            prices[Key(*who, sku)] = [line | {"message": ""} for line in quote_lines(book, lines, tiers=True)]
    return prices


class Copy:
    """A shop's copy of all prices."""

    def __init__(self):
        self.reader = Reader()
        self.prices = all_prices()
        self.kept = self.asked = 0

    def take(self, events, answers):
        """Ask again for what `events` name. What has no answer is not, or no longer, in the shop."""
        for key in self.prices.keys() | answers.keys():
            if not any(map(key.is_named_by, events)):
                self.kept += 1
                continue
            self.asked += 1
            self.prices.pop(key, None)
            if key in answers:
                self.prices[key] = answers[key]

    def stale(self, answers):
        return sorted(key for key in {*self.prices, *answers} if self.prices.get(key) != answers.get(key))


def soon(chance):
    return timezone.now().replace(minute=0, second=0, microsecond=0) + timedelta(hours=chance.randint(-5, 90))


def some_period(chance):
    start, end = sorted([soon(chance), soon(chance)])
    period = {"from": start.isoformat(), "until": (end + timedelta(hours=1)).isoformat()}
    return chance.choice([period, period | {"from": None}, period | {"until": None}])


class DatedShop(RandomShop):
    """A random shop with many dates, all within a few days."""

    def period(self, likelihood, prefix=""):
        ends = some_period(self.chance) if self.may(likelihood + 0.1) else {"from": None, "until": None}
        return {prefix + name: moment for name, moment in ends.items()}

    def condition(self):
        return super().condition() | (some_period(self.chance) if self.may(0.4) else {})


class MoreChanges(RandomChanges):
    """Also the changes that the feed has a narrow answer for, and what only a quote depends on."""

    def kinds(self):
        return [name for name in dir(self) if name[0] != "_" and name not in ("kinds", "chance")]

    def _period(self):
        return self._one_of({}, some_period(self.chance))

    def _entry(self, table):
        return self.chance.choice([entry.as_record() for entry in table.read().values()])

    def dated_offer(self):
        ends = (moment and datetime.fromisoformat(moment) for moment in some_period(self.chance).values())
        offer = Offer(Decimal(self._price()) / 10, currency=self._one_of(*CURRENCIES))
        offer = offer._replace(
            valid_from=next(ends), valid_until=next(ends), audience=self._one_of("", *AUDIENCES)
        )
        save_offers([PriceRecord(self._any("price_lists"), self._any("products"), offer)])

    def other_rate(self):
        base, currency = self.chance.sample(CURRENCIES, 2)
        load(rates=[{"base": base, "currency": currency, "rate": f"1.{self._price()}", **self._period()}])

    def store_setting(self):
        fields = self._one_of(
            {"list_prices": self._maybe("price_lists")},
            {"asset_store": self._maybe("stores")},
            {"currency": self._one_of(*CURRENCIES)},
        )
        load(stores=[{"code": self._any("stores"), **fields}])

    def gained_list(self):
        entry = self._entry(objects.ASSIGNMENTS)
        entry["lists"].insert(self._one_of(0, 1), {"list": self._any("price_lists"), "merge": False})
        load(assignments=[entry])

    def new_path(self):
        rule = self._entry(objects.RULES)
        when = DatedShop(self.chance, plain=False).condition()
        step = self._one_of(adjust("-7"), calculate(f"price + const('{self._any('constants')}')"))
        [path] = branch((when, COMBINED, step))["paths"]
        for each in rule["steps"]:
            each.get("paths", []).insert(0, path)
        load(rules=[rule])

    def entitlement(self):
        section = self._one_of("accounts", "groups")
        load(contracts=[{"code": self._any("contracts"), section: self._few(section)}])

    def new_shopper_code(self):
        model, field = self._one_of((Account, "code"), (Customer, "username"))
        row = self.chance.choice(list(model.objects.order_by("pk")))
        setattr(row, field, f"new-{next(self._numbers)}")
        save_objects(row.save, user=None)

    def undoing(self):
        if (latest := last_undoable()).object_count < 20:
            undo(latest, user=None)


def random_steps(seed, clock):
    """Sets a random shop up, and gives all that is to happen to it: each a name and a function."""
    clock.set(datetime(2040, 1, 29, 0, 10, tzinfo=UTC))
    chance = random.Random(seed)
    shop, changes = DatedShop(chance, plain=seed % 2), MoreChanges(chance)
    load(**shop.setup(), constants=[{"code": "fee", "value": "1"}])
    if seed % 4 == 2:
        load(settings={"calculation": "deferred"})
    steps = [
        *((kind, getattr(changes, kind)) for kind in changes.kinds()),
        *[("setup", lambda: load(**shop.change()))] * 10,
        *[("time", lambda: clock.wait(timedelta(hours=chance.randint(1, 20))))] * 16,
        *[("recalculation", lambda: recalculate(now=timezone.now()))] * 2,
    ]
    chance.shuffle(steps)
    return steps


def take_step(step):
    for _ in range(TRIES):
        with suppress(Refusal):
            return step()
    return None


@pytest.mark.parametrize("seed", SEEDS)
def test_a_copy_that_follows_the_feed_equals_asking_for_everything(seed, clock):
    """One shop reads all that is new each time. Another lags, with one event at a time."""
    steps, chance = random_steps(seed, clock), random.Random(seed)
    prompt, lagging, taken = Copy(), Copy(), []
    for number, (name, step) in enumerate(steps, 1):
        take_step(step)
        taken.append(name)
        if number == len(steps) or chance.random() < 0.7:
            answers = all_prices()
            prompt.take(prompt.reader.events(), answers)
            assert prompt.stale(answers) == [], taken
            lagging.take(lagging.reader.page(limit=1).events, answers)
    lagging.take(lagging.reader.events(limit=2), answers)
    assert lagging.stale(answers) == []
    assert prompt.kept > prompt.asked / 2 > 0


def test_a_copy_goes_stale_if_the_feed_drops_the_dates(clock, monkeypatch):
    random_steps(0, clock)
    copy = Copy()
    monkeypatch.setattr(PassedDates, "events_at", lambda *_: [])
    clock.wait(timedelta(days=5))
    answers = all_prices()
    copy.take(copy.reader.events(), answers)
    assert copy.stale(answers)
