"""Whatever changes, the notices hold just what pricing each account and customer one by one gives."""

import random
from collections import defaultdict
from dataclasses import replace
from decimal import Decimal
from itertools import product

import pytest
from django.utils import timezone

from contracts.dates import read_moment
from contracts.models import Account, Customer
from pricing.engine.health.price_groups import channels_of
from pricing.services.changes.applying import apply
from pricing.services.data.price_books import load_price_books
from pricing.services.data.shoppers import Shoppers
from pricing.services.errors import Refusal
from pricing.services.notices.notices import NoticeRequest, open_notices
from pricing.services.setup import load_setup
from tests.services.health.random_shops import DAYS, SKUS, RandomShop
from tests.shop import load

pytestmark = pytest.mark.django_db

QUANTITIES = [Decimal(each) for each in (1, 2, 4, 5, 9, 10, 15, 20, 50, 100)]


def charged(at):
    """By buyer and place, the price of each product, unit and quantity, as a quote finds it."""
    finder, prices = Shoppers(), defaultdict(dict)
    buyers = [("account", each.code) for each in Account.objects.all()]
    buyers += [("customer", each.username) for each in Customer.objects.exclude(account=None)]
    shoppers = [
        (buyer, replace(usual, currency=currency, market=market))
        for buyer, store in product(buyers, finder.stores.values())
        for usual in [finder.find(at=at, store=store.code, audience=":".join(buyer))]
        for currency, market in channels_of(store)
    ]
    books = load_price_books([shopper for _, shopper in shoppers], [*SKUS, "NEW", "A1"])
    for (buyer, shopper), book in zip(shoppers, books, strict=True):
        market = shopper.market if shopper.store.markets else ""
        prices[buyer][shopper.store.name, shopper.currency, shopper.market] = (
            market,
            {
                (sku, unit.code, quantity): pricer.charge(quantity).amount
                for sku, item in book.items.items()
                for unit in item.sales_units
                for pricer in [book.pricer(sku, unit.code)]
                for quantity in QUANTITIES
            },
        )
    return prices


def differences(old, new):
    by_buyer = {}
    for buyer in old.keys() & new.keys():
        by_buyer[buyer] = {
            (*place[:2], market, *line): (before.get(line), after.get(line))
            for place in old[buyer].keys() & new[buyer].keys()
            for (_, before), (market, after) in [(old[buyer][place], new[buyer][place])]
            for line in before | after
            if before.get(line) != after.get(line)
        }
    return by_buyer


def memberships():
    return list(Customer.objects.exclude(account=None))


def found(**request):
    with open_notices(NoticeRequest(**request)) as notices:
        return list(notices)


def told(notices, customers):
    """By buyer, what the notice that is meant for them says."""
    by_buyer = defaultdict(dict)
    for account, customer, parts, not_for in notices:
        said = {
            (store, currency, market, change.item.sku, unit, quantity): (old, new)
            for currency, places, changes in parts
            for (store, market), change in product(places, changes)
            for (unit, low, high, old, new), quantity in product(change.tiers, QUANTITIES)
            if low <= quantity and (high is None or quantity <= high)
        }
        readers = (
            [customer]
            if customer
            else {each for each in customers if each.account_id == account.pk} - set(not_for)
        )
        by_buyer |= {("customer", each.username): said for each in readers}
        if not customer:
            by_buyer["account", account.code] = said
    return by_buyer


def assert_told(expected, notices, customers=None):
    said = told(notices, customers or memberships())
    assert {buyer: said[buyer] for buyer in expected} == expected
    return sum(map(len, expected.values()))


@pytest.mark.parametrize("seed", range(4))
def test_notices_are_what_quotes_give_before_and_after(seed):
    shop = RandomShop(random.Random(seed), plain=bool(seed % 2))
    load(**shop.setup())
    start = timezone.now()
    at_first = prices = charged(start)
    applied, compared = [], 0
    for _ in range(4):
        try:
            drafts = load_setup(shop.change(), draft=True)
        except Refusal:
            continue
        for change_set in filter(lambda each: each.can_move_prices, drafts):
            of_draft = found(change_set=change_set.pk, at=timezone.localdate())
            apply(change_set, user=None)
            before, prices = prices, charged(timezone.now())
            applied.append((change_set, differences(before, prices), memberships()))
            compared += assert_told(applied[-1][1], of_draft, memberships())
    for change_set, expected, customers in applied:
        assert_told(expected, found(change_set=change_set.pk, at=timezone.localdate()), customers)
    later = charged(read_moment(DAYS[1]))
    compared += assert_told(differences(at_first, prices), found(old_at=start))
    compared += assert_told(differences(at_first, later), found(old_at=start, at=DAYS[1]))
    compared += assert_told(differences(prices, later), found(old_at="2040-01-01", at=DAYS[1]))
    assert compared
