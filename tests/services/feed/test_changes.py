"""What the feed names for each kind of change: all that may have moved, and little else."""

from decimal import Decimal

import pytest
from django.utils import timezone

from catalog.models import Product
from contracts.models import Account
from pricing import models
from pricing.engine.offers import Offer
from pricing.services.changes.applying import apply, send_for_approval, submit
from pricing.services.changes.drafts import reject
from pricing.services.changes.offers.publishing import recalculate
from pricing.services.changes.undo import last_undoable, undo
from pricing.services.config.saving import delete_objects, save_objects
from pricing.services.detail import PriceRecord, save_offers
from tests.api.calls import user_in
from tests.drafts import draft_of
from tests.faults.big_list import import_file
from tests.feed import Reader
from tests.services.feed.shop import load_shop
from tests.shop import load, offers
from tests.steps import COMBINED, adjust, branch, nest

TRADE = "beta bob cy"


@pytest.fixture
def reader(db):
    load_shop()
    return Reader()


def add_offer(price_list, sku, **fields):
    save_offers([PriceRecord(price_list, sku, Offer(Decimal(7), Decimal(5), **fields))])


def test_an_offer_names_its_product_and_variants_for_those_who_can_meet_it(reader):
    for price_list, sku, audience, expected in [
        ("base", "A", "", ["A A1 for everyone"]),
        ("base", "A1", "", ["A1 for everyone"]),
        ("base", "B", "account:acme", ["B for acme ann"]),
        ("base", "B", "group:trade", [f"B for {TRADE}"]),
        ("base", "B", "loyalty:gold", ["B for cy"]),
        ("net", "C", "", ["C for acme ann"]),
        ("trade", "B", "", [f"B for {TRADE}"]),
        ("trade", "A", "customer:bob", ["A A1 for bob"]),
        ("trade", "A", "customer:ann", []),
        ("rrp", "B", "", ["B for everyone in web"]),
        ("costs", "B", "", []),
    ]:
        add_offer(price_list, sku, audience=audience)
        assert reader.news() == expected, (price_list, sku, audience)


def test_another_optimizer_may_let_one_audiences_offer_move_anothers_price(reader, settings):
    settings.TIERBOOK_OPTIMIZER = f"{__name__}.CheapestOnly"
    add_offer("base", "B", audience="account:acme")
    assert reader.news() == ["B for everyone"]


class CheapestOnly:
    def optimize(self, offers, tier_mode):
        return [min(offers, key=lambda offer: offer.price)]


def lists(*codes):
    return [{"list": code} for code in codes]


def trade_rule(*paths):
    return {
        "rules": [{"code": "trade", "steps": [COMBINED, nest("fee"), branch(*paths, (None, adjust("1")))]}]
    }


def test_each_change_to_an_object_names_what_it_can_move(reader):
    """Each follows on from the one before."""
    for section, entry, expected in [
        (
            "contracts",
            {"code": "new", "accounts": ["idle"], "discounts": [{"percent": "5"}]},
            ["all for idle"],
        ),
        ("contracts", {"code": "new", "accounts": ["idle", "acme"]}, ["all for acme ann"]),
        ("contracts", {"code": "new", "accounts": ["acme"]}, ["all for idle"]),
        ("contracts", {"code": "new", "name": "Other"}, []),
        (
            "contracts",
            {"code": "deal", "discounts": [{"percent": "5", "category": "tools"}]},
            ["A A1 B for acme ann"],
        ),
        ("contracts", {"code": "new", "accounts": ["idle"], "base": "deal"}, ["all for acme idle ann"]),
        ("contracts", {"code": "deal", "active": False}, ["all for acme idle ann"]),
        ("constants", {"code": "fee", "value": "3"}, [f"all for {TRADE}"]),
        ("rules", {"code": "fee", "steps": [adjust("2")]}, [f"all for {TRADE}"]),
        ("rules", {"code": "unused", "steps": [COMBINED]}, []),
        ("customers", {"username": "ann", "account": "beta"}, ["all for ann"]),
        ("accounts", {"code": "beta", "group": None}, ["all for beta ann bob"]),
        ("products", {"sku": "A", "category": "paint"}, ["A A1 for everyone"]),
        ("products", {"sku": "B", "units": ["each", "box"]}, ["B for everyone"]),
        ("products", {"sku": "B", "pool": "bits"}, ["B for everyone"]),
        ("products", {"sku": "B", "name": "Bit"}, []),
        ("categories", {"code": "paint", "parent": "tools"}, ["A A1 C for everyone"]),
        ("price_lists", {"code": "trade", "active": False}, ["C for cy"]),
        ("price_lists", {"code": "base", "requires_approval": True}, []),
        ("assignments", {"lists": lists("rrp", "base")}, ["C for everyone"]),
        ("assignments", {"account": "idle", "lists": lists("net")}, ["B for idle"]),
        ("assignments", {"account": "idle", "lists": lists("rrp")}, ["all for idle"]),
        ("stores", {"code": "us", "pooling": "variants"}, ["all for everyone in us"]),
        ("rates", {"base": "EUR", "currency": "GBP", "rate": "0.8"}, []),
        (
            "rates",
            {"base": "USD", "currency": "EUR", "rate": "0.9"},
            ["B for acme idle in EUR", "all for everyone in EUR"],
        ),
        ("units", {"code": "box", "decimals": 1}, ["all for everyone"]),
    ]:
        load(**{section: [entry]})
        assert reader.news() == expected, entry


def test_of_the_settings_only_the_combining_moves_prices(reader):
    load(settings={"min_margin": "10", "cost_list": None, "interval_minutes": 5})
    assert reader.news() == []
    load(settings={"combining": "lowest"})
    assert reader.news() == ["all for everyone"]


def test_a_path_of_a_rule_names_just_what_its_condition_does(reader):
    load(**trade_rule())
    assert reader.news() == [f"all for {TRADE}"]
    load(**trade_rule(({"categories": ["drills"], "customers": ["bob", "ann"]}, adjust("-5"))))
    assert reader.news() == ["A A1 for bob"]


def test_what_is_renamed_or_deleted_is_named_by_its_old_code_too(reader):
    product = Product.objects.get(sku="A")
    product.sku = "Z"
    save_objects(product.save, user=None)
    assert reader.news() == ["A A1 Z for everyone"]

    account = Account.objects.get(code="idle")
    account.code = "quiet"
    save_objects(account.save, user=None)
    assert reader.news() == ["all for idle quiet"]

    delete_objects(Account.objects.filter(code="quiet"), user=None)
    delete_objects(Product.objects.filter(sku="SPARE"), user=None)
    assert reader.news() == ["SPARE for everyone", "all for quiet"]


def test_a_product_that_an_upload_creates_is_new_to_everyone(reader):
    import_file(b"sku,price\nNEW,5\nC,6\n", list_code="net")
    assert reader.news() == ["C for acme ann", "NEW for everyone"]


def test_undoing_names_the_same_again(reader):
    add_offer("net", "A")
    undo(last_undoable(), user=None)
    assert reader.news() == ["A A1 for acme ann"] * 2


def test_a_change_set_says_nothing_until_it_is_applied(reader):
    load(settings={"approval": "everything"})
    approver = user_in("Approver")
    draft_of(offers("1:11", sku="A"), code="base")
    rejected, approved = (draft_of(offers("1:11", sku=sku), code="base") for sku in "BC")
    send_for_approval(rejected, user=None)
    submit(approved, user=None)
    reject(rejected, user=approver, reason="No")
    load(accounts=[{"code": "acme", "group": "trade"}])
    assert reader.news() == []
    apply(approved, user=approver)
    assert reader.news() == ["C for everyone"]


def test_deferred_prices_are_named_when_they_are_recalculated(reader):
    load(settings={"calculation": "deferred"})
    add_offer("net", "A")
    assert reader.news() == []
    recalculate(now=timezone.now())
    [event] = reader.events()
    assert (event.cause, event.skus, event.accounts) == ("recalculation", ["A", "A1"], ["acme"])
    recalculate(now=timezone.now())
    assert reader.news() == []

    add_offer("base", "C")
    load(settings={"calculation": "immediate"})
    assert reader.news() == ["C for everyone"]


def test_a_providers_list_may_price_any_product(reader, settings):
    settings.TIERBOOK_PROVIDERS = {"erp": {}}
    load(price_lists=[{"code": "net", "provider": "erp"}])
    assert reader.news() == ["all for acme ann"]
    load(price_lists=[{"code": "net", "provider": None}])
    assert reader.news() == ["all for acme ann"]
    assert not models.FeedNote.objects.exists()
