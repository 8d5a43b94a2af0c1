"""Webhooks in the admin."""

import json
import re

import pytest
from django.contrib.admin.models import LogEntry
from django.urls import reverse

from pricing.admin.webhooks.admin import WebhookAdmin
from pricing.models import Delivery, Webhook
from pricing.services.jobs.process_locks import holding
from pricing.services.setup import dump_setup
from pricing.services.webhooks.sending import LOCK, send_due
from tests.api.calls import user_in
from tests.receivers import give_prices, small_shop

ADD, LIST = reverse("admin:pricing_webhook_add"), reverse("admin:pricing_webhook_changelist")
UNHEARD = "Shops that are not hearing of price changes"


@pytest.fixture
def administrator(db, client):
    small_shop()
    client.force_login(user_in("Administrator"))
    return client


def page_of(webhook, name="change"):
    return reverse(f"admin:pricing_webhook_{name}", args=[webhook.pk])


def secret_in(response):
    assert "no-store" in response["Cache-Control"]
    return re.search(r'value="(whsec_.*?)"', response.text)[1]


def test_a_secret_is_shown_once_and_kept_out_of_all_else(administrator, receiver):
    first = secret_in(administrator.post(ADD, {"name": "Shop", "url": receiver.url, "active": "on"}))
    webhook = Webhook.objects.get()
    replace = reverse("pricing:webhook-secret", args=[webhook.pk])
    assert "whsec_" not in administrator.get(replace).text
    second = secret_in(administrator.post(replace))
    assert first != second
    give_prices("A")
    send_due()
    for receiver.secret in (first, second):
        assert receiver.skus == ["A"]
    pages = [LIST, "/admin/", *(page_of(webhook, name) for name in ("change", "history", "delete"))]
    kept = [dump_setup(), list(LogEntry.objects.values()), list(Delivery.objects.values())]
    assert "whsec_" not in json.dumps(kept, default=str) + "".join(administrator.get(p).text for p in pages)
    assert "Replaced the secret." in administrator.get(page_of(webhook, "history")).text


def test_a_bad_address_is_refused_with_the_cause(administrator):
    response = administrator.post(ADD, {"name": "Shop", "url": "shop.invalid/events"})
    assert "An address starts with https:// or http://" in response.text
    assert not Webhook.objects.exists()


def test_saving_leaves_the_workers_progress_alone(administrator, receiver, monkeypatch):
    webhook = receiver.subscribe()
    give_prices("A")
    send_due()
    monkeypatch.setattr(WebhookAdmin, "get_object", lambda *args: webhook)  # As it was read before that.
    administrator.post(page_of(webhook), {"name": "Renamed", "url": receiver.url, "active": "on"})
    send_due()
    assert (Webhook.objects.get().name, receiver.skus) == ("Renamed", ["A"])


def test_a_failing_webhook_is_on_the_dashboard_until_its_address_is_mended(
    administrator, make_receiver, receiver
):
    webhook = make_receiver().subscribe()
    give_prices("A")
    send_due()
    Webhook.objects.update(retry_at="2999-01-01T00:00Z")
    for page in ("/admin/", page_of(webhook)):
        assert "It refused the connection" in administrator.get(page).text
    assert "Failing" in administrator.get(LIST).text
    administrator.post(page_of(webhook), {"name": "Shop", "url": receiver.url, "active": "on"})
    send_due()
    assert len(receiver.requests) == 1
    with holding(LOCK):
        assert UNHEARD not in administrator.get("/admin/").text


def test_the_dashboard_says_when_nothing_is_sending(administrator, receiver):
    assert UNHEARD not in administrator.get("/admin/").text
    receiver.subscribe()
    assert "No webhooks are being sent." in administrator.get("/admin/").text
    Webhook.objects.update(active=False)
    assert UNHEARD not in administrator.get("/admin/").text


@pytest.mark.parametrize("role", ["Sales", "Viewer", "Merchandiser", "Approver"])
def test_other_roles_see_and_do_nothing(db, client, receiver, role):
    webhook = receiver.subscribe()
    client.force_login(user_in(role))
    assert "webhook" not in client.get("/admin/").text.lower()
    own = [
        reverse(f"pricing:webhook-{n}", args=[webhook.pk]) for n in ("deliveries", "test", "retry", "secret")
    ]
    for page in (ADD, LIST, page_of(webhook), *own):
        assert (client.get(page).status_code, client.post(page).status_code) == (403, 403)


def test_deleting_one_takes_its_log(administrator, receiver):
    webhook = receiver.subscribe()
    give_prices("A")
    send_due()
    administrator.post(page_of(webhook, "delete"), {"post": "yes"})
    assert (Webhook.objects.count(), Delivery.objects.count()) == (0, 0)
