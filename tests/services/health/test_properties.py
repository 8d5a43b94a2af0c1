"""On random shops, the check finds what pricing every shopper one by one does, in full and after a change."""

import os
import random
from contextlib import suppress

import pytest
from django.utils import timezone

from contracts.models import Contract, Store
from pricing import models
from pricing.services.changes.offers.publishing import recalculate
from pricing.services.data.versions import CURRENT
from pricing.services.errors import Refusal
from pricing.services.health.checking import check_prices, refresh_findings
from pricing.services.health.reach import EVERYTHING
from pricing.services.health.survey import surveys
from tests.services.health.one_by_one import QUANTITIES, OneByOne, as_met
from tests.services.health.random_shops import RandomShop
from tests.shop import load

pytestmark = pytest.mark.django_db

SEEDS = range(*map(int, os.environ.get("TIERBOOK_TEST_SEEDS", "4").split("-")))
"""For a longer search, set that to a range such as 4-200."""


def random_shop(seed):
    shop = RandomShop(random.Random(seed), plain=seed % 2)
    load(**shop.setup())
    return shop


def assert_found_as_one_by_one(findings, slow):
    """A customer may go unnamed only where the account or group that they are counted with is named."""
    met = as_met(findings, slow.moments)
    stand_ins = {
        ("audience", each): ("audience", slow.stand_in(each)) for each in slow.audiences if "customer" in each
    }
    assert met - slow.met == set()
    assert {(fault, who) for fault, who in slow.met - met if (fault, stand_ins.get(who)) not in met} == set()


@pytest.mark.parametrize("seed", SEEDS)
def test_groups_and_findings_are_those_of_pricing_every_shopper(seed):
    random_shop(seed)
    now = timezone.now()
    slow, found = OneByOne(now), list(check_prices(at=now))
    assert_found_as_one_by_one(found, slow)

    [survey] = surveys([CURRENT], at=now)
    grouped = {}
    for product in survey.products(EVERYTHING):
        for group in product.groups:
            for at in slow.moments:
                for spell in survey.roster.members(
                    group.members & survey.roster.at(at) & survey.roster.unnamed
                ):
                    for unit in product.item.sales_units:
                        key = (
                            spell.audience,
                            spell.store,
                            group.currency,
                            group.market,
                            at,
                            product.item.sku,
                            unit.code,
                        )
                        assert key not in grouped
                        table = group.table(unit, at)
                        grouped[key] = [
                            next((row.value for row in reversed(table) if row.min <= number), None)
                            for number in QUANTITIES[unit.code]
                        ]
    stand_ins = {each: slow.stand_in(each) for each in slow.audiences}
    assert slow.prices == {
        key: grouped[key if key in grouped else (stand_ins[key[0]], *key[1:])] for key in slow.prices
    }

    for model, name in ((Store, "store"), (Contract, "contract")):
        for code in model.objects.values_list("code", flat=True):
            alone = as_met(check_prices(at=now, **{name: code}), slow.moments)
            assert {fault for fault, who in slow.met if who == (name, code)} <= {fault for fault, _ in alone}


def stored():
    names = [
        field.attname
        for field in models.Finding._meta.concrete_fields
        if field.name not in ("id", "shoppers")
    ]
    rows = models.Finding.objects.values_list(
        *names, "shoppers__audiences", "shoppers__stores", "shoppers__contracts"
    )
    return sorted(map(str, rows))


@pytest.mark.parametrize("seed", SEEDS)
def test_rechecking_what_a_change_reaches_stores_what_a_full_check_does(seed):
    shop, now = random_shop(seed), timezone.now()
    if is_deferred := seed % 4 == 2:
        load(settings={"calculation": "deferred"})
    refresh_findings(now=now)
    for _ in range(10):
        changes = [shop.change() for _ in range(shop.pick(1, 1, 1, 2))]
        for change in changes:
            with suppress(Refusal):
                load(**change)
        if is_deferred and shop.may(0.3):
            recalculate(now=now)
        refresh_findings(now=now)
        in_part = stored()
        models.Recheck.objects.create()
        refresh_findings(now=now)
        assert in_part == stored(), changes
    recalculate(now=now)
    assert_found_as_one_by_one(check_prices(at=now), OneByOne(now))
