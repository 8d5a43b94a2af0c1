"""The HTTP provider, against a real server on the loopback address."""

import json
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from django.core.cache import cache

from pricing.services.errors import Refusal
from pricing.services.quoting import quote
from tests.shop import line, load, offers, price, table

TIERS = [{"price": "7", "min_quantity": "1"}, {"price": 6.1, "min_quantity": 11}]
GOOD = {"offers": {"P": TIERS, "Q": []}}


class Erp(BaseHTTPRequestHandler):
    def do_POST(self):
        server = self.server
        server.questions.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
        body = server.reply if isinstance(server.reply, bytes) else json.dumps(server.reply).encode()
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
