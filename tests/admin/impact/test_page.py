import csv
import io
from datetime import timedelta

import pytest
from django.db import connection
from django.db.models import F
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from catalog.models import Product
from pricing.models import ChangeSet, Impact, Job, OrderLine
from pricing.services.changes.applying import submit
from pricing.services.changes.mending import replace_edits
from pricing.services.impact import comparison
from pricing.services.jobs.running import perform
from tests.admin.reading import words
from tests.drafts import draft_of
from tests.shop import load, offers, price


@pytest.fixture
def draft():
    return draft_of(offers("1:185.9", "10:120"))


@pytest.fixture
def all_is_large(monkeypatch):
    monkeypatch.setattr(comparison, "QUICK_TABLES", 0)


def page(client, change_set):
    return words(client.get(reverse("admin:pricing_changeset_change", args=[change_set.pk])))


def decide(client, change_set, decision, query=""):
    return client.post(
        reverse("pricing:decide-change-set", args=[change_set.pk]) + query, {"decision": decision}
    )


def export(client, change_set, table):
    return client.get(
        reverse("pricing:export-effect", args=[change_set.pk]), {"table": table, "format": "csv"}
    )


def exported(client, change_set, table):
    text = b"".join(export(client, change_set, table).streaming_content).decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text)))


def test_a_draft_shows_prices_margins_findings_and_orders(editor, draft):
    OrderLine.objects.create(product=Product.objects.get(), quantity=10)
    shown = page(editor, draft)
    told = [
        "Guests 1 −25% to +10% P: $160.00 → $120.00 for 10 or more",
        "It puts 1 price under cost",
        "P 22.8% → −2.9% $160.00 → $120.00 for 10 or more $123.45 Guests",
        "Opens 1 finding: Below cost",
        "USD 1 $1,600.00 $1,200.00 −$400.00 (−25%) 22.8% → −2.9% −$400.00",
        "Lowest margin",
    ]
    assert [text for text in told if text not in shown] == []
    assert "No warnings" not in shown


def test_no_cost_or_margin_reaches_someone_who_may_not_see_costs(without_costs, draft):
    OrderLine.objects.create(product=Product.objects.get(), quantity=10)
    shown = page(without_costs, draft)
    assert "$120.00" in shown
    assert "under cost" not in shown
    tables = ("moves", "products", "shoppers", "findings", "accounts", "categories")
    everything = shown + str([exported(without_costs, draft, table) for table in tables])
    assert [secret for secret in ("123.45", "1234.5", "22.8", "2.9", "margin_") if secret in everything] == []
    assert export(without_costs, draft, "margins").status_code == 403


def test_past_orders_are_only_for_those_who_may_see_them(client, make_staff, draft):
    OrderLine.objects.create(product=Product.objects.get(), quantity=10)
    client.force_login(make_staff("reader", "pricing.view_changeset", "pricing.view_offer"))
    assert ("1,600" in page(client, draft), export(client, draft, "accounts").status_code) == (False, 403)


def test_the_effect_stays_after_applying_and_is_exported(editor, draft):
    page(editor, draft)
    decide(editor, draft, "confirm")
    submit(draft_of(offers("1:1")), user=None)
    shown = page(editor, draft)
    assert ("−25% to +10%" in shown, "out of date" in shown) == (True, False)
    columns = (
        "min_quantity",
        "max_quantity",
        "price_before",
        "price_after",
        "percent",
        "margin_after",
        "who",
    )
    assert [[row[name] for name in columns] for row in exported(editor, draft, "moves")] == [
        ["1", "9", "169.00", "185.90", "10.0", "33.6", "guests"],
        ["10", "", "160.00", "120.00", "-25.0", "-2.9", "guests"],
    ]
    assert export(editor, draft, "unknown").status_code == 404


def test_a_small_draft_is_worked_out_again_once_it_is_mended(editor, draft):
    page(editor, draft)
    change = draft.changes.get()
    replace_edits(change, change.edits[:1], user=None)
    assert "Guests 1 +10% P: $169.00 → $185.90" in page(editor, draft)


@pytest.mark.usefixtures("all_is_large")
def test_a_large_draft_is_worked_out_by_a_job_which_holds_no_decision_up(editor, draft):
    shown = page(editor, draft)
    assert "Every shopper's prices are being compared" in shown
    assert "Confirm" in shown
    page(editor, draft)
    perform(Job.objects.get())
    assert "−25% to +10%" in page(editor, draft)


@pytest.mark.usefixtures("all_is_large")
@pytest.mark.parametrize(
    ("event", "reason"),
    [
        (lambda: load(groups=[{"code": "trade"}]), "other changes were applied"),
        (lambda: OrderLine.objects.create(product=Product.objects.get(), quantity=1), "past orders"),
        (lambda: Impact.objects.update(worked_out_at=F("worked_out_at") - timedelta(2)), "more than a day"),
    ],
)
def test_a_large_one_says_when_it_is_out_of_date_until_it_is_worked_out_again(editor, draft, event, reason):
    page(editor, draft)
    perform(Job.objects.get())
    event()
    assert reason in page(editor, draft).partition("These figures are out of date:")[2][:100]
    editor.post(reverse("pricing:work-out-effect", args=[draft.pk]))
    perform(Job.objects.first())
    assert "out of date" not in page(editor, draft)


def test_an_applied_change_set_says_if_its_figures_were_old_or_missing(editor, draft):
    page(editor, draft)
    [unseen] = load(groups=[{"code": "trade"}])
    submit(draft, user=None)
    assert "These figures were out of date when it was applied" in page(editor, draft)
    assert "This was not worked out before it was applied." in page(editor, unseen)


def test_an_undo_can_be_seen_first_and_keeps_its_effect(editor, draft):
    submit(draft, user=None)
    decide(editor, draft, "undo", "?_draft")
    reverse_draft = ChangeSet.objects.first()
    assert ("−9.1% to +33.3%" in page(editor, reverse_draft), price()) == (True, "185.90")
    decide(editor, reverse_draft, "discard")
    decide(editor, draft, "undo")
    assert ("−9.1% to +33.3%" in page(editor, ChangeSet.objects.first()), price()) == (True, "169.00")


def test_the_queries_do_not_grow_with_products_or_accounts(editor):
    def queries(size):
        codes = [f"C{size}-{number}" for number in range(size)]
        load(
            products=[{"sku": code} for code in codes],
            accounts=[{"code": code} for code in codes],
            contracts=[{"code": code, "accounts": [code], "discounts": [{"percent": "5"}]} for code in codes],
        )
        change_set = draft_of([row for code in codes for row in offers("1:2", sku=code)])
        with CaptureQueriesContext(connection) as captured:
            assert f"Gaining a price {size}" in page(editor, change_set).replace("price", "price ").replace(
                "  ", " "
            )
        return len(captured)

    assert queries(2) == queries(30)
