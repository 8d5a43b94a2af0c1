"""Whatever is drafted, its effect is what pricing every shopper one by one gives, before and after."""

import random
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from itertools import combinations, product

import pytest
from django.db import transaction
from django.utils import timezone

from contracts.dates import read_moment
from pricing.engine.money import percent_change
from pricing.engine.quote.context import ShopperContext
from pricing.engine.shop import Shopper
from pricing.services.changes.applying import apply, inspecting
from pricing.services.changes.offers.publishing import recalculate
from pricing.services.data.price_books import Assortment
from pricing.services.data.products import load_items
from pricing.services.data.shop import load_shop
from pricing.services.data.shoppers import Buyers, Shoppers
from pricing.services.errors import Refusal
from pricing.services.health.checking import check_prices
from pricing.services.impact.comparison import compare
from tests.services.changes.random_changes import FIRST_SHOP, RandomChanges, codes
from tests.shop import load, offers

pytestmark = pytest.mark.django_db

LATER = [read_moment(day) for day in ("2080-01-01", "2090-01-01")]
QUANTITIES = [Decimal(quantity) for quantity in (1, 2, 3, 4, 5, 6, 7, 10, 20)]
"""All at which a random tier can start or end, in any unit."""


class RandomDeals(RandomChanges):
    """Also the terms and dates of contracts, and dated offers. It keeps codes, by which the test compares."""

    def kinds(self):
        left_out = {"new_code", "unit", "recalculation"}
        return sorted({*RandomChanges(self.chance).kinds(), *super().kinds()} - left_out)

    def deal(self):
        what = self._one_of({}, {"category": self._any("categories")}, {"sku": self._any("products")})
        fields = {
            "accounts": [self._any("accounts")],
            "net_prices": self._maybe("price_lists"),
            "discounts": [{"percent": self._price(), "min_quantity": self._one_of(None, "5"), **what}],
            **self._one_of({}, {"from": "2080-01-01"}, {"until": "2079-12-31"}),
        }
        load(contracts=[{"code": self._one_of("terms", "more-terms"), **fields}])

    def dated_offers(self):
        dated = offers(f"1:{self._price()}", sku=self._any("products"), valid_from="2080-01-01", precedence=1)
        load(price_lists=[{"code": "base", "offers": dated + self._tiers()}])

    def currency(self):
        load(stores=[{"code": self._any("stores"), "currencies": self._one_of([], ["EUR"])}])


def every_price(now):
    """By shopper, then by product, moment, currency, market and unit: the price of each sellable quantity."""
    shop, items = load_shop(), load_items(codes("products"))
    assortment = Assortment.load(items.values(), shop.lists.values())
    audiences = [
        "",
        *(f"{kind}:{code}" for kind in ("group", "account", "customer") for code in codes(f"{kind}s")),
    ]
    buyers, prices = Buyers(audiences), {}
    for store, audience in product(Shoppers().stores.values(), audiences):
        usual = buyers.shopper(Shopper(store, now, store.currency, store.market), audience)
        pairs = combinations(shop.entitled(usual), 2)
        rivals = {each.code for pair in pairs if pair[0].period.shared_with(pair[1].period) for each in pair}
        for contract in (None, *rivals):
            own = prices[store.code, audience, contract] = {}
            for at, currency in product([now, *LATER], {store.currency, *store.currencies}):
                context = ShopperContext(shop, replace(usual, at=at, currency=currency, contract=contract))
                if contract and not shop.contracts[contract].runs_at(at):
                    own[at] = "may not name it"
                    continue
                book = assortment.price_book(context)
                for sku, item in items.items():
                    for unit in item.sales_units:
                        table = book.pricer(sku, unit.code).table
                        for quantity in QUANTITIES:
                            tier = next((tier for tier in table if tier.covers(quantity)), None)
                            key = sku, at, currency, store.market, unit.code, quantity
                            own[key] = "unsellable" if unit.fault(quantity) else tier.price
    return prices


def moves_by_shopper(before, after):
    """Each shopper's moves, as (SKU, old price, new price)."""
    found = {}
    for shopper in {*before, *after}:
        if shopper[1] and not (shopper in before and shopper in after):
            continue
        old, new = before.get(shopper, {}), after.get(shopper, {})
        keys = (
            key for key in {*old, *new} if isinstance(key, tuple) and key[1] not in old and key[1] not in new
        )
        moves = {(key[0], old.get(key), new.get(key)) for key in keys}
        if moves := {move for move in moves if move[1] != move[2] and "unsellable" not in move}:
            found[shopper] = moves
    return found


def percents(moves):
    found = [percent_change(old, new) for _, old, new in moves if old and new is not None]
    return min(found, default=None), max(found, default=None)


def skus(moves, lacking=None):
    return {move[0] for move in moves if lacking is None or move[lacking] is None}


def causes(now):
    return {(each.finding.kind, each.finding.sku or None) for each in check_prices(at=now) if each.shoppers}


def assert_effect_is_whole(change_set):
    now = timezone.now()
    effect = compare(change_set, now=now)
    with transaction.atomic():
        recalculate(now=now)
        before, found_before = every_price(now), causes(now)
        apply(type(change_set).objects.get(pk=change_set.pk), user=None)
        recalculate(now=now)
        after, found_after = every_price(now), causes(now)
        transaction.set_rollback(True)
    expected = moves_by_shopper(before, after)
    everything = set().union(*expected.values())

    assert {(row.sku, row.before, row.after) for row in effect.rows("moves")} == everything
    by_sku = defaultdict(set)
    for move in everything:
        by_sku[move[0]].add(move)
    assert {
        row.largest.sku: (row.lowest_percent, row.highest_percent, row.gains, row.loses)
        for row in effect.rows("products")
    } == {sku: (*percents(own), bool(skus(own, 1)), bool(skus(own, 2))) for sku, own in by_sku.items()}

    rows = {tuple(row.shopper): row[2:7] for row in effect.rows("shoppers")}
    assert rows.keys() <= expected.keys()
    for shopper, own in expected.items():
        if shopper not in rows and shopper[1].startswith("customer:"):  # Counted with those who fare alike.
            assert any(own == expected[other] for other in rows if other[::2] == shopper[::2])
        else:
            assert rows[shopper] == (len(skus(own)), len(skus(own, 1)), len(skus(own, 2)), *percents(own))

    opens, closes = ({(each["kind"], each["sku"]) for each in effect.rows(t)} for t in ("opens", "closes"))
    assert {each for each in found_after - found_before if each[1]} <= opens
    assert {each for each in found_before - found_after if each[1]} <= closes
    return bool(everything)


@pytest.mark.parametrize("seed", range(3))
def test_the_effect_equals_pricing_every_shopper_one_by_one(seed):
    load(**FIRST_SHOP)
    chance, moved = random.Random(seed), []
    changes = RandomDeals(chance)
    kinds = [*changes.kinds(), "deal"]
    chance.shuffle(kinds)

    def inspect(change_set):
        moved.append(assert_effect_is_whole(change_set))
        return True

    with inspecting(inspect):
        for kind in kinds:
            with suppress(Refusal):
                getattr(changes, kind)()
    assert sum(moved) >= 4
