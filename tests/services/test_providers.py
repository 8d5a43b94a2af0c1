"""The HTTP provider, against a real server on the loopback address."""

import json
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from django.core.cache import cache
from django.core.management import CommandError, call_command

from pricing.services import providers
from pricing.services.errors import Refusal
from pricing.services.http_provider import HttpProvider
from pricing.services.quoting import quote
from tests.shop import line, load, offers, price, table

TIERS = [{"price": "7", "min_quantity": "1"}, {"price": 6.1, "min_quantity": 11}]
GOOD = {"offers": {"P": TIERS, "Q": []}}


class Erp(BaseHTTPRequestHandler):
    def do_POST(self):
        server = self.server
        server.questions.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
        reply = server.reply(server.questions[-1]) if callable(server.reply) else server.reply
        body = reply if isinstance(reply, bytes) else json.dumps(reply).encode()
        if server.manner == "silent":
            server.finished.wait()
        with suppress(ConnectionError):
            self.send_response(server.status)
            self.send_header("Content-Length", len(body))
            self.end_headers()
            for byte in body[:-9] if server.manner == "cut off" else body:
                self.wfile.write(bytes([byte]))
                if server.manner == "trickling":
                    server.finished.wait(0.05)

    def log_message(self, *args):
        pass


@pytest.fixture
def erp(db, settings):
    server = ThreadingHTTPServer(("127.0.0.1", 0), Erp)
    server.reply, server.status, server.manner = GOOD, 200, "prompt"
    server.questions, server.finished = [], threading.Event()
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    server.options = {"url": f"http://127.0.0.1:{server.server_port}/prices", "timeout": 20}
    backend = "pricing.services.http_provider.HttpProvider"
    settings.TIERBOOK_PROVIDERS = {"erp": {"BACKEND": backend, "OPTIONS": server.options}}
    cache.clear()
    load(
        products=[{"sku": "P"}, {"sku": "Q"}],
        price_lists=[
            {"code": "erp", "provider": "erp"},
            {"code": "l", "offers": offers("1:9") + offers("1:3", sku="Q")},
        ],
        assignments=[{"lists": [{"list": "erp"}, {"list": "l"}]}],
    )
    yield server
    server.finished.set()
    server.shutdown()
    server.server_close()
    cache.clear()


def both():
    answer = quote({"at": "2030-01-01", "lines": [{"sku": sku, "quantity": "11"} for sku in "PQ"]})
    return [each["unit_price"] or each["error"] for each in answer["lines"]]


def test_it_is_asked_once_for_all_products_and_then_cached(erp):
    assert both() == both() == ["6.10", "3.00"]
    assert [(question["list"], question["skus"]) for question in erp.questions] == [("erp", ["P", "Q"])]


def test_its_offers_pass_through_rules_and_tier_tables(erp):
    load(
        rules=[{"code": "r", "steps": [{"do": "calculate", "formula": "list('erp') + list('l')"}]}],
        contracts=[{"code": "c", "rules": [{"rule": "r"}]}],
        stores=[{"code": "us", "default_contract": "c"}],
    )
    assert table() == ["1-10:16.00", "11:15.10"]


@pytest.mark.parametrize(
    "trouble",
    [
        {"manner": "silent"},
        {"manner": "trickling"},
        {"manner": "cut off"},
        {"status": 500},
        {"reply": b"<html>"},
        {"reply": []},
        {"reply": {"offers": None}},
    ],
    ids=str,
)
def test_a_failure_is_never_priced_from_another_list_and_is_not_cached(erp, trouble):
    erp.options["timeout"] = 0.3
    vars(erp).update(trouble)
    assert both() == ["provider_unavailable"] * 2
    erp.options["timeout"] = 20
    erp.reply, erp.status, erp.manner = GOOD, 200, "prompt"
    assert both() == ["6.10", "3.00"]


def test_a_server_that_is_down(erp):
    erp.shutdown()
    erp.server_close()
    load(rates=[{"base": "USD", "currency": "EUR", "rate": "0.9"}])
    answer = line(currency="EUR", explain=True)
    assert (answer["error"], answer["tiers"], answer["gaps"]) == ("provider_unavailable", [], [])


@pytest.mark.parametrize(
    "for_q", [{}, {"Q": [{"price": "-1"}]}, {"Q": [{"price": "NaN"}]}, {"Q": [{}]}, {"Q": [7]}], ids=str
)
def test_a_partial_reply_fails_only_the_lines_that_it_lacks(erp, for_q):
    erp.reply = {"offers": {"P": TIERS, **for_q}}
    assert both() == ["6.10", "provider_unavailable"]


def test_a_line_that_does_not_need_the_provider_is_priced(erp):
    erp.status = 500
    load(assignments=[{"lists": [{"list": "l", "merge": False}, {"list": "erp"}]}])
    assert price() == "9.00"


def test_its_list_takes_no_entered_offers(erp):
    with pytest.raises(Refusal, match="takes its prices from a provider"):
        load(price_lists=[{"code": "erp", "offers": offers("1:1")}])


def only_in(currency, **by_sku):
    """A provider that has prices in one currency, and answers a question about another with none."""

    def reply(question):
        known = by_sku if question["currency"] == currency else {}
        return {"offers": {sku: known.get(sku, []) for sku in question["skus"]}}

    return reply


def asked_currencies(erp):
    return [question["currency"] for question in erp.questions]


@pytest.fixture
def _euro_rate(erp):
    load(rates=[{"base": "USD", "currency": "EUR", "rate": "0.9"}])


@pytest.mark.usefixtures("_euro_rate")
class TestSecondCurrency:
    def test_a_line_that_falls_back_asks_for_the_stores_currency(self, erp):
        erp.reply = only_in("USD", P=TIERS)
        answer = line(currency="EUR", explain=True)
        assert (answer["unit_price"], answer["converted"]) == ("6.30", True)
        assert [each["code"] for each in answer["explanation"]["lists"] if each["used"]] == ["erp"]
        assert asked_currencies(erp) == ["EUR", "USD"]

    def test_a_line_that_has_a_price_asks_no_more(self, erp):
        erp.reply = only_in("EUR", P=[{"price": "5", "currency": "EUR"}])
        assert (price(currency="EUR"), asked_currencies(erp)) == ("5.00", ["EUR"])

    def test_an_offer_that_names_no_currency_is_in_dollars(self, erp):
        assert price(currency="EUR") == "6.30"

    def test_a_failure_for_the_stores_currency_is_not_priced_from_another_list(self, erp):
        erp.reply = lambda question: {"offers": {"P": []}} if question["currency"] == "EUR" else b"<html>"
        assert price(currency="EUR") == "provider_unavailable"

    def test_a_list_that_converts_asks_for_the_stores_currency(self, erp):
        erp.reply = only_in("USD", P=TIERS)
        load(price_lists=[{"code": "l", "offers": offers("1:8", currency="EUR")}])
        assert price(currency="EUR") == "8.00"
        load(price_lists=[{"code": "erp", "provider": "erp", "convert": True}])
        assert price(currency="EUR") == "6.30"

    def test_a_variant_keeps_its_own_price_abroad(self, erp):
        load(products=[{"sku": "XL", "parent": "P"}])
        known = {"EUR": {"P": [{"price": "9", "currency": "EUR"}]}, "USD": {"XL": [{"price": "40"}]}}
        erp.reply = lambda question: {"offers": {"P": [], "XL": [], **known[question["currency"]]}}
        assert price(sku="XL", currency="EUR") == "36.00"


def test_an_offer_in_a_unit_that_the_product_lacks_is_a_failure(erp, caplog):
    erp.reply = {"offers": {"P": TIERS, "Q": [{"price": "2"}, {"price": "1", "unit": "kg"}]}}
    assert both() == ["6.10", "provider_unavailable"]
    assert "Q: It is not sold in “kg”." in caplog.text


def test_a_parent_may_have_offers_in_a_unit_that_its_variant_lacks(erp):
    load(products=[{"sku": "P", "units": ["each", "kg"]}, {"sku": "V", "parent": "P", "units": ["each"]}])
    erp.reply = {"offers": {"P": [*TIERS, {"price": "1", "unit": "kg"}], "V": []}}
    assert price(sku="V") == "7.00"


@pytest.mark.parametrize(
    ("trouble", "logged"),
    [
        ({"status": 503}, "the reply has the status 503"),
        ({"reply": b"<html>"}, "JSON"),
        ({"reply": []}, "the reply is not an object with “offers” by SKU"),
        ({"reply": {"offers": {}}}, "P: The answer leaves it out."),
        ({"reply": {"offers": {"P": 7}}}, "P: Its offers are not a list of objects."),
        ({"reply": {"offers": {"P": [{}]}}}, "P: price: this is required."),
        ({"reply": {"offers": {"P": [{"price": "1", "cost": "1"}]}}}, "P: cost: there is no such field."),
        ({"reply": {"offers": {"P": [{"price": "-1"}]}}}, "P: The price cannot be negative."),
    ],
    ids=str,
)
def test_the_log_says_why_a_reply_was_refused(erp, caplog, trouble, logged):
    erp.options["headers"] = {"Authorization": "Bearer hunter2"}
    vars(erp).update(trouble)
    assert price() == "provider_unavailable"
    assert (logged in caplog.text, "'erp'" in caplog.text, "hunter2" in caplog.text) == (True, True, False)


def test_a_dead_provider_is_waited_for_once_and_asked_again_after_a_pause(erp, caplog, monkeypatch):
    erp.options["timeout"], erp.manner = 0.3, "silent"
    assert price() == "provider_unavailable"
    assert "no whole reply within 0.3 seconds" in caplog.text
    asked = []
    monkeypatch.setattr(HttpProvider, "_post_in_time", lambda _, body: asked.append(body) or json.dumps(GOOD))
    assert (both(), price(sku="Q"), asked) == (["provider_unavailable"] * 2, "provider_unavailable", [])
    later = time.time() + providers.PAUSE_SECONDS + 1
    monkeypatch.setattr(time, "time", lambda: later)
    assert both() == ["6.10", "3.00"]


def test_a_quick_refusal_of_one_cart_takes_no_price_from_the_next(erp, monkeypatch):
    monkeypatch.setattr(providers, "SLOW_SECONDS", 60)
    erp.status = 400
    assert price() == "provider_unavailable"
    erp.status = 200
    assert price() == "7.00"


def test_a_slow_refusal_counts_as_a_dead_provider(erp, monkeypatch):
    monkeypatch.setattr(providers, "SLOW_SECONDS", 0)
    erp.status = 504
    assert (price(), price(sku="Q")) == ("provider_unavailable", "provider_unavailable")
    assert len(erp.questions) == 1


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"url": "hunter2"}, "url must be an address"),
        ({"url": None}, "url must be an address"),
        ({"timeout": "2"}, "timeout must be a number"),
        ({"timeout": 0}, "timeout must be a number"),
        ({"cache_seconds": -1}, "cache_seconds must be a number"),
        ({"headers": ["hunter2"]}, "headers must be an object"),
        ({"headers": {"Authorization": "hunter2\n"}}, "one line of text"),
        ({"time_out": 2}, "time_out"),
    ],
    ids=str,
)
def test_bad_options_stop_a_command_from_starting(erp, options, cause):
    erp.options.update(options)
    with pytest.raises(CommandError, match=f"the OPTIONS of “erp”: .*{cause}") as refusal:
        call_command("quote", "P", "1", skip_checks=False)
    assert "hunter2" not in str(refusal.value)


def test_the_check_of_good_options_asks_the_provider_nothing(erp):
    call_command("check", tags=["providers"])
    assert erp.questions == []
