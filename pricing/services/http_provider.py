"""A provider that asks another system over HTTP, in JSON. docs/python.md has the format."""

import hashlib
import json
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any
from urllib.request import HTTPRedirectHandler, Request, build_opener

from django.core.cache import cache

from catalog.models import DEFAULT_UNIT
from pricing.engine.offers import Offer
from pricing.engine.shop import Shopper
from pricing.services.schema import OfferData, read_json

MAX_REPLY_BYTES = 50 * 2**20


class _NoRedirects(HTTPRedirectHandler):
    """A redirect would carry the headers, which may hold a key, to another address."""

    def redirect_request(self, *args: Any, **kwargs: Any) -> None:
        return None


@dataclass(frozen=True)
class HttpProvider:
    url: str
    timeout: float = 2.0
    """Seconds for the whole exchange."""
    cache_seconds: float = 10.0
    headers: Mapping[str, str] = field(default_factory=dict)

    def offers(self, price_list: str, skus: Sequence[str], shopper: Shopper) -> dict[str, list[Offer]]:
        """A product that the reply leaves out, or gives a malformed offer for, is left out here too."""
        question = {
            "list": price_list,
            "skus": sorted(skus),
            "store": shopper.store.code,
            "market": shopper.market or None,
            "currency": shopper.currency,
            "customer": shopper.customer,
            "audiences": sorted(shopper.audiences - {""}),
            # To the minute, or no two questions would be the same and none could be cached.
            "at": shopper.at.replace(second=0, microsecond=0).isoformat(),
        }
        body = json.dumps(question).encode()
        key = "provider:" + hashlib.sha256(self.url.encode() + body).hexdigest()
        answer = cache.get(key)
        if answer is None:
            answer = _read_reply(self._post_in_time(body), skus)
            if len(answer) == len(skus):
                cache.set(key, answer, self.cache_seconds)
        return answer

    def _post_in_time(self, body: bytes) -> bytes:
        """A socket's time-out bounds each wait, not a reply that trickles in; a thread can be left behind."""
        pool = ThreadPoolExecutor(1)
        try:
            return pool.submit(self._post, body).result(self.timeout)
        finally:
            pool.shutdown(wait=False)

    def _post(self, body: bytes) -> bytes:
        deadline = time.monotonic() + self.timeout
        request = Request(self.url, body, {"Content-Type": "application/json", **self.headers})
        reply = bytearray()
        with build_opener(_NoRedirects).open(request, timeout=self.timeout) as response:
            while chunk := response.read1(2**16):
                reply += chunk
                if len(reply) > MAX_REPLY_BYTES or time.monotonic() > deadline:
                    raise OSError("the reply is too long or too slow")
        return bytes(reply)


def _read_reply(reply: bytes, skus: Sequence[str]) -> dict[str, list[Offer]]:
    products = read_json(reply)["offers"]
    answer = {}
    for sku in skus:
        if isinstance(rows := products.get(sku), list):
            with suppress(ValueError, TypeError):
                answer[sku] = [
                    OfferData.model_validate({**row, "sku": sku}).as_offer(DEFAULT_UNIT) for row in rows
                ]
    return answer
