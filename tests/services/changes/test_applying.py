from decimal import Decimal

import pytest
from django.db import IntegrityError, transaction

from catalog.models import Product, Unit
from pricing import models
from pricing.engine.editing.edits import merge_offers
from pricing.engine.offers import Offer
from pricing.engine.products import Item
from pricing.engine.quantities import make_sales_unit
from pricing.services.changes.applying import apply, submit
from pricing.services.changes.drafts import ProductChange, discard, draft
from pricing.services.changes.offers.creation import Creates
from pricing.services.changes.undo import last_undoable, undo
from pricing.services.data.offer_table import stored_offers
from pricing.services.data.products import load_items
from pricing.services.errors import Conflict, NotAllowed, Refusal
from tests.shop import entered, load, one_list, price


@pytest.fixture(autouse=True)
def _shop(db):
    one_list("1:9", "10:8")


def plan(low, amount, user=None, **fields):
    price_list, item = models.PriceList.objects.get(), load_items(["P"])["P"]
    stored = stored_offers(price_list.pk, [item.id])[item.id]
    edits = merge_offers(item, stored, [Offer(Decimal(amount), Decimal(low), **fields)])
    return draft(
        price_list=price_list, changes=[ProductChange(item, stored, edits)], source="form", user=user
    )


def change(low, amount, **fields):
    change_set = plan(low, amount, **fields)
    submit(change_set, user=None)
    return change_set


def test_a_draft_changes_nothing_until_it_is_applied_and_the_offer_keeps_its_id():
    ids = set(models.Offer.objects.values_list("pk"))
    change_set = plan(1, "8.5")
    assert (change_set.changed, change_set.unchanged, price()) == (1, 1, "9.00")
    apply(change_set, user=None)
    assert (change_set.status, price(), entered()) == ("applied", "8.50", ["1:8.5", "10:8"])
    assert set(models.Offer.objects.values_list("pk")) == ids


def test_applying_refreshes_the_lists_findings():
    change(1, "9", max_quantity=Decimal(4))
    assert [finding.message for finding in models.Finding.objects.all()] == ["No price for 5–9."]
    change(5, "8.5")
    assert not models.Finding.objects.exists()


@pytest.mark.parametrize("low", [1, 20], ids=["changed", "added"])
def test_the_second_change_to_one_tier_is_a_conflict(low):
    late = plan(low, "6")
    change(low, "7")
    with pytest.raises(Conflict, match="prices of P have changed"):
        apply(late, user=None)
    assert f"{low}:7" in entered()
    assert f"{low}:6" not in entered()


def test_changes_to_different_tiers_both_hold():
    late = plan(1, "8.5")
    change(20, "7")
    apply(late, user=None)
    assert entered() == ["1:8.5", "10:8", "20:7"]
    assert price(20) == "7.00"


def test_a_change_set_is_applied_once_and_a_discarded_one_never():
    applied, discarded = plan(20, "7"), plan(30, "6")
    stale_copy = models.ChangeSet.objects.get(pk=applied.pk)
    apply(applied, user=None)
    discard(discarded)
    for change_set, words in ((stale_copy, "already applied"), (discarded, "already discarded")):
        with pytest.raises(Refusal, match=words):
            apply(change_set, user=None)
    assert entered() == ["1:9", "10:8", "20:7"]


def test_cancelling_midway_writes_nothing():
    def cancel(done, total):
        raise InterruptedError

    with pytest.raises(InterruptedError):
        apply(plan(1, "5"), user=None, progress=cancel)
    assert (price(), entered()) == ("9.00", ["1:9", "10:8"])


@pytest.mark.parametrize(
    ("amount", "fields", "words"),
    [
        ("-1", {}, "price cannot be negative"),
        ("1", {"max_quantity": Decimal(2)}, "maximum quantity 2 is under the minimum 5"),
        ("1", {"unit": "kg"}, "not sold in “kg”"),
        ("1", {"market": "MX"}, "no market “MX”"),
        ("1", {"audience": "group:none"}, "no group “none”"),
        ("1", {"audience": "loyalty:gold"}, "no price type “loyalty”"),
        ("1", {"audience": "trade"}, "not an audience"),
    ],
)
def test_a_bad_offer_cannot_be_drafted(amount, fields, words):
    with pytest.raises(Refusal, match=words):
        plan(5, amount, **fields)
    assert models.ChangeSet.objects.count() == 1


@pytest.mark.parametrize("fields", [{"price": -1}, {"min_quantity": -1}, {"max_quantity": 0}])
def test_the_database_refuses_a_bad_offer_too(fields):
    with pytest.raises(IntegrityError), transaction.atomic():
        models.Offer.objects.update(**fields)


def test_only_applying_creates_the_list_the_product_and_its_unit():
    item = Item("NEW", (make_sales_unit("reel", 0, Decimal(40), Decimal(20)),), "New part")
    edits = merge_offers(item, {}, [Offer(Decimal(3), unit="reel")])
    change_set = draft(
        price_list=models.PriceList(code="fresh"),
        changes=[ProductChange(item, {}, edits)],
        source="file",
        user=None,
        creates=Creates(units={"reel": 0}),
    )
    assert (Product.objects.count(), Unit.objects.count(), models.PriceList.objects.count()) == (1, 2, 1)
    apply(change_set, user=None)
    product = Product.objects.get(sku="NEW")
    assert (product.name, product.unit_id, product.min_order, product.increment) == (
        "New part",
        "reel",
        40,
        20,
    )
    assert entered("fresh", "NEW") == ["0:3"]
    undo(change_set, user=None)
    assert entered("fresh", "NEW") == []


def test_a_second_person_approves(make_staff):
    load(price_lists=[{"code": "l", "requires_approval": True}])
    author, approver = (make_staff(name, "pricing.approve_changeset") for name in ("author", "approver"))
    change_set = plan(1, "8.5", author)
    submit(change_set, user=author)
    assert change_set.status == "pending"
    for user in (author, make_staff("colleague", "pricing.change_offer"), None):
        with pytest.raises(NotAllowed):
            apply(change_set, user=user)
    assert price() == "9.00"
    apply(change_set, user=approver)
    assert (price(), change_set.approver) == ("8.50", approver)
    assert (undo(change_set, user=approver).status, price()) == ("pending", "8.50")


def test_a_setup_file_cannot_slip_prices_past_approval():
    load(price_lists=[{"code": "l", "requires_approval": True}])
    settings, prices = load(price_lists=[{"code": "l", "requires_approval": False, "offers": []}])
    assert (settings.status, prices.status, price()) == ("applied", "pending", "9.00")


def test_undoing_the_last_again_goes_further_back():
    change(1, "8.5")
    load(price_lists=[{"code": "l", "offers": []}])
    undo(last_undoable(), user=None)
    assert entered() == ["1:8.5", "10:8"]
    undo(last_undoable(), user=None)
    assert (entered(), price()) == (["1:9", "10:8"], "9.00")


def test_undo_refuses_once_the_offers_have_changed_and_refuses_to_run_twice():
    first = change(1, "8.5")
    second = change(1, "8.25")
    with pytest.raises(Conflict):
        undo(first, user=None)
    undo(second, user=None)
    with pytest.raises(Refusal, match="already been undone"):
        undo(second, user=None)
    assert price() == "8.50"
