import pytest
from django.core.management import call_command

from tests.api.calls import ok, refusal
from tests.shop import load, offers


def raise_price(price="650"):
    load(price_lists=[{"code": "l", "offers": offers(f"1:{price}")}])


def test_a_token_that_can_only_quote_takes_a_cursor_and_reads_on(storefront):
    start = ok(storefront.get("feed"))
    assert (start["events"], start["more"]) == ([], False)
    raise_price()
    raise_price("660")

    first = ok(storefront.get("feed", after=start["cursor"], limit=1))
    [event] = first["events"]
    assert first["more"]
    assert event == {
        "id": event["id"],
        "at": event["at"],
        "cause": "change",
        "skus": ["P"],
        "everyone": True,
        "accounts": [],
        "customers": [],
        "stores": None,
        "currencies": None,
    }
    second = ok(storefront.get("feed", after=first["cursor"]))
    assert (len(second["events"]), second["more"]) == (1, False)
    assert second["events"][0]["id"] != event["id"]
    assert ok(storefront.get("feed", after=start["cursor"]))["events"] == [event, *second["events"]]
    assert ok(storefront.get("feed", after=second["cursor"]))["events"] == []


def test_the_feed_needs_a_token(shop, client):
    assert client.get("/api/v1/feed").status_code == 401


def test_a_cursor_that_the_feed_never_gave_is_refused(storefront):
    cursor = ok(storefront.get("feed"))["cursor"]
    for text in ("", "0", "now", "\0", "9" * 5000, cursor[:-1], f"1{cursor}", f"{cursor}\n", f"0{cursor}"):
        assert "not a cursor" in refusal(storefront.get("feed", after=text), 400)


@pytest.mark.parametrize("query", [{"limit": 0}, {"limit": 1001}, {"cursor": "x"}])
def test_a_wrong_parameter_is_named(storefront, query):
    assert refusal(storefront.get("feed", **query), 422).startswith(*query)


def test_after_a_restart_a_reader_is_told_to_start_again(storefront):
    cursor = ok(storefront.get("feed"))["cursor"]
    call_command("restart_feed")
    answer = ok(storefront.get("feed", after=cursor), 410)
    assert answer["error"] == "start_again"
    assert answer["detail"].endswith("Start again: take a new cursor, then fetch all prices.")

    cursor = ok(storefront.get("feed"))["cursor"]
    raise_price()
    assert [event["skus"] for event in ok(storefront.get("feed", after=cursor))["events"]] == [["P"]]
