"""Shops on loopback that receive webhooks, and check them with the standardwebhooks package."""

import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

import standardwebhooks

from pricing.models import Webhook
from pricing.services.changes.applying import submit
from pricing.services.feed import current_cursor
from pricing.services.webhooks.managing import add_webhook
from tests.drafts import draft_of
from tests.shop import load, offers


class Received(NamedTuple):
    path: str
    headers: dict
    body: bytes

    @property
    def id(self):
        return self.headers["webhook-id"]


class Receiver(ThreadingHTTPServer):
    """It answers with its `status`, or leaves that to `answer(handler)`. Until it is `up`, it refuses."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler, bind_and_activate=False)
        self.server_bind()
        self.url = f"http://127.0.0.1:{self.server_port}/events"
        self.status, self.answer, self.secret = 204, None, None
        self.requests = []
        self.released = threading.Event()
        self._is_up = False

    def up(self):
        self.server_activate()
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()
        self._is_up = True
        return self

    def close(self):
        self.released.set()
        if self._is_up:
            self.shutdown()
        self.server_close()

    def hang(self):
        """Take requests, and answer none until `released` is set."""
        self.answer = lambda handler: self.released.wait() and handler.reply(self.status)

    def subscribe(self, name="Shop"):
        webhook = Webhook(name=name, url=self.url)
        add_webhook(webhook, cursor=current_cursor())
        self.secret = webhook.secret
        return webhook

    @property
    def payloads(self):
        """Of every request so far. Raises if a signature is wrong."""
        return [
            standardwebhooks.Webhook(self.secret).verify(each.body, each.headers) for each in self.requests
        ]

    @property
    def skus(self):
        """What each request named, as "A" or "A B". For a test or a restart, that word."""

        def named(data):
            return " ".join(data["skus"]) if data.get("skus") else data.get("cause", "test")

        return [named(payload["data"]) for payload in self.payloads]


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        answer, status = self.server.answer, self.server.status
        self.server.requests.append(Received(self.path, dict(self.headers), body))
        with suppress(OSError):  # The sender may have hung up.
            answer(self) if answer else self.reply(status)

    do_GET = do_POST

    def reply(self, status, **headers):
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()

    def log_message(self, *args):
        pass


def small_shop():
    """A store that sells the products A to E from the system's list `l`, which has no prices yet."""
    load(
        products=[{"sku": sku} for sku in "ABCDE"],
        stores=[{"code": "us"}],
        price_lists=[{"code": "l"}],
        assignments=[{"lists": [{"list": "l"}]}],
    )


def give_prices(skus, **fields):
    """A change set, and so an event, for each of these products."""
    for sku in skus:
        submit(draft_of(offers("1:5", sku=sku, **fields)), user=None)
