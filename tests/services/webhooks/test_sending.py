"""What a webhook is sent, in which order, and when it is tried again."""

from datetime import timedelta

import pytest
from django.utils import timezone
from standardwebhooks import WebhookVerificationError

from pricing.models import Delivery, Webhook
from pricing.services.feed import read_feed, restart_feed
from pricing.services.webhooks import outbox, sending
from pricing.services.webhooks.managing import ask_for_retry, ask_for_test, replace_secret
from pricing.services.webhooks.outbox import wait_after
from pricing.services.webhooks.sending import Sender, send_due
from tests.processes import wait_for
from tests.receivers import give_prices, small_shop
from tests.shop import load, offers
from tests.test_docs import examples


@pytest.fixture
def webhook(db, receiver):
    small_shop()
    return receiver.subscribe()


@pytest.fixture
def let_pass(monkeypatch):
    """`let_pass(days=2)` moves Tierbook's clock, which otherwise stands still."""
    now = [timezone.now()]
    monkeypatch.setattr(timezone, "now", lambda: now[0])

    def move(**time):
        now[0] += timedelta(**time)

    return move


def stored():
    return Webhook.objects.get(name="Shop")


def test_each_event_is_sent_once_signed_and_in_order(webhook, receiver):
    give_prices("ABC")
    send_due()
    send_due()
    events = [event.as_json() for event in read_feed(webhook.cursor).events]
    assert receiver.skus == ["A", "B", "C"]
    assert receiver.payloads == [{"type": "prices.changed", "timestamp": e["at"], "data": e} for e in events]
    assert [each.id for each in receiver.requests] == [event["id"] for event in events]
    assert list(Delivery.objects.values_list("subject", "succeeded", "outcome")) == 3 * [
        ("A change: 1 product, for everyone", True, "It answered 204 No Content.")
    ]


def test_the_log_says_whose_prices_an_event_is_about(webhook, receiver):
    load(accounts=[{"code": "acme"}], customers=[{"username": name, "account": "acme"} for name in "ab"])
    give_prices("A", audience="account:acme")
    send_due()
    assert Delivery.objects.first().subject == "A change: 1 product, for 1 account and 2 customers"


def test_a_new_webhook_is_not_sent_the_past(webhook, make_receiver):
    give_prices("A")
    (later := make_receiver().up()).subscribe("Later")
    give_prices("B")
    send_due()
    assert later.skus == ["B"]


def test_a_failure_is_tried_again_later_with_the_same_id_and_body(let_pass, webhook, receiver, caplog):
    receiver.status = 503
    give_prices("AB")
    for seconds, tries in [(0, 1), (1, 1), (1, 2), (3, 2), (1, 3)]:
        let_pass(seconds=seconds)
        send_due()
        assert (len(receiver.requests), stored().failures) == (tries, tries)
    assert stored().fault == "It answered 503 Service Unavailable."
    assert stored().failing_since == timezone.now() - timedelta(seconds=6)
    receiver.status = 200
    let_pass(seconds=8)
    send_due()
    assert receiver.skus == ["A", "A", "A", "A", "B"]
    assert len({(each.id, each.body) for each in receiver.requests[:4]}) == 1
    assert len({each.headers["webhook-timestamp"] for each in receiver.requests[:4]}) == 4
    assert (stored().failures, stored().unsent, stored().retry_at) == (0, None, None)
    assert caplog.text.count("The webhook “Shop” is failing") == 1
    assert webhook.secret not in caplog.text
    assert "/events" not in caplog.text


def test_the_wait_doubles_up_to_ten_minutes():
    assert [wait_after(n).total_seconds() for n in (1, 2, 3, 9, 10, 10**6)] == [2, 4, 8, 512, 600, 600]


def test_retry_now_tries_once(let_pass, webhook, receiver):
    receiver.status = 500
    give_prices("A")
    send_due()
    ask_for_retry(webhook)
    send_due()
    send_due()
    assert receiver.skus == ["A", "A"]


def test_a_test_is_sent_once_and_if_it_works_so_is_what_waits(let_pass, webhook, receiver):
    receiver.status = 500
    give_prices("A")
    send_due()
    ask_for_test(webhook)
    send_due()
    assert (receiver.skus, stored().failures, stored().awaits_test) == (["A", "test"], 1, False)
    receiver.status = 200
    ask_for_test(webhook)
    send_due()
    assert receiver.skus == ["A", "test", "test", "A"]
    assert receiver.payloads[1]["type"] == "test"


def test_events_wait_while_it_is_paused(webhook, receiver):
    Webhook.objects.update(active=False)
    give_prices("AB")
    send_due()
    assert receiver.skus == []
    Webhook.objects.update(active=True)
    send_due()
    assert receiver.skus == ["A", "B"]


def test_a_date_is_sent_when_it_passes(let_pass, webhook, receiver):
    start = timezone.now() + timedelta(seconds=60)
    load(price_lists=[{"code": "l", "offers": offers("1:5", sku="A", valid_from=start.isoformat())}])
    let_pass(seconds=59)
    send_due()
    assert "date" not in [payload["data"]["cause"] for payload in receiver.payloads]
    receiver.requests.clear()
    let_pass(seconds=2)
    send_due()
    assert [(each["data"]["cause"], each["data"]["skus"]) for each in receiver.payloads] == [("date", ["A"])]


def test_a_lost_place_tells_the_shop_to_start_again(webhook, receiver):
    give_prices("A")
    restart_feed()
    receiver.status = 500
    send_due()
    give_prices("B")
    receiver.status = 200
    ask_for_retry(webhook)
    send_due()
    assert receiver.skus == ["restart", "restart", "B"]
    assert receiver.requests[0].id == receiver.requests[1].id
    assert receiver.payloads[0]["data"].items() >= {"skus": None, "everyone": True}.items()


@pytest.mark.parametrize(("active", "subjects"), [(True, []), (False, ["Start again: fetch every price"])])
def test_a_cursor_expires_in_a_long_pause_but_not_in_a_quiet_time(let_pass, webhook, active, subjects):
    Webhook.objects.update(active=active)
    for _ in range(2):
        let_pass(days=20)
        send_due()
    Webhook.objects.update(active=True)
    send_due()
    assert [delivery.subject for delivery in Delivery.objects.all()] == subjects


def test_the_old_secret_works_for_a_day_beside_the_new(webhook, receiver):
    old = webhook.secret
    replace_secret(webhook, now=timezone.now() - timedelta(hours=23))
    give_prices("A")
    send_due()
    for receiver.secret in (old, webhook.secret):
        assert receiver.skus == ["A"]
    receiver.requests.clear()
    replace_secret(webhook, now=timezone.now() - timedelta(hours=25))
    give_prices("B")
    send_due()
    with pytest.raises(WebhookVerificationError):
        _ = receiver.skus
    receiver.secret = webhook.secret
    assert receiver.skus == ["B"]


def test_the_log_keeps_the_latest_of_each_webhook(webhook, receiver, make_receiver, monkeypatch):
    monkeypatch.setattr(outbox, "KEPT_DELIVERIES", 2)
    other = make_receiver().up().subscribe("Other")
    give_prices("ABCD")
    send_due()
    latest = [receiver.requests[3].id, receiver.requests[2].id]
    for each in (webhook, other):
        assert [delivery.message_id for delivery in each.deliveries.all()] == latest


def test_what_an_administrator_does_during_a_request_holds(webhook, receiver, make_receiver):
    (doomed := make_receiver().up()).subscribe("Doomed")
    for each in (receiver, doomed):
        each.hang()
    give_prices("AB")
    sender = Sender()
    sender.step()
    wait_for(lambda: receiver.requests and doomed.requests)
    Webhook.objects.filter(name="Doomed").delete()
    Webhook.objects.update(active=False)
    for each in (receiver, doomed):
        each.released.set()
    wait_for(lambda: not sender.step())
    assert (receiver.skus, doomed.skus, stored().active) == (["A"], ["A"], False)
    assert Delivery.objects.get().webhook == webhook


def test_a_fault_of_our_own_is_a_failure_like_any_other(webhook, monkeypatch, caplog):
    monkeypatch.setattr(sending, "post", lambda *args: 1 / 0)
    give_prices("A")
    send_due()
    assert stored().fault == sending.CRASHED
    assert "ZeroDivisionError" in caplog.text


def test_the_view_in_the_docs_receives_it(webhook, receiver, rf, settings):
    [example], refreshed = examples("webhooks.md", "python"), []
    exec(example, names := {"queue_refresh": refreshed.append})
    ask_for_test(webhook)
    give_prices("A")
    send_due()
    settings.TIERBOOK_WEBHOOK_SECRET = webhook.secret
    test, event = receiver.requests
    forged = event._replace(body=event.body.replace(b'"A"', b'"B"'))
    requests = (
        rf.post(path, body, "application/json", headers=sent) for path, sent, body in (test, event, forged)
    )
    assert [names["tierbook_events"](request).status_code for request in requests] == [204, 204, 401]
    assert [data["skus"] for data in refreshed] == [["A"]]
