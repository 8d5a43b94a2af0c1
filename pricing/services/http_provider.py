"""A provider that asks another system over HTTP, in JSON. docs/python.md has the format."""

import hashlib
import json
import math
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import HTTPRedirectHandler, Request, build_opener

from django.core.cache import cache
from pydantic import ValidationError

from catalog.models import DEFAULT_UNIT
from pricing.engine.offers import Offer
from pricing.engine.shop import Shopper
from pricing.services.errors import problems, show_path
from pricing.services.providers import log_refused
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
    cache_seconds: float | None = 10.0
    headers: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        """Refuses options that no request could be made with. No message repeats one, which may be a key."""
        address = urlsplit(self.url) if isinstance(self.url, str) else None
        if not (address and address.scheme in ("http", "https") and address.hostname):
            raise ValueError("url must be an address that starts with http:// or https://")
        if not (_is_seconds(self.timeout) and self.timeout):
            raise ValueError("timeout must be a number of seconds above zero")
        if not (self.cache_seconds is None or _is_seconds(self.cache_seconds)):
            raise ValueError("cache_seconds must be a number of seconds, zero or more")
        if not (isinstance(self.headers, Mapping) and all(map(_is_header_value, self.headers.values()))):
            raise ValueError("headers must be an object with one line of text for each header's name")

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
            answer = _read_reply(self._post_in_time(body), price_list, skus)
            if len(answer) == len(skus):
                cache.set(key, answer, self.cache_seconds)
        return answer

    def _post_in_time(self, body: bytes) -> bytes:
        """A socket's time-out bounds each wait, not a reply that trickles in; a thread can be left behind."""
        pool = ThreadPoolExecutor(1)
        try:
            return pool.submit(self._post, body).result(self.timeout)
        except HTTPError as error:  # It is an `OSError`, which would stand for a provider out of reach.
            error.close()
            raise ValueError(f"the reply has the status {error.code}") from None
        except TimeoutError:
            raise TimeoutError(f"no whole reply within {self.timeout} seconds") from None
        finally:
            pool.shutdown(wait=False)

    def _post(self, body: bytes) -> bytes:
        deadline = time.monotonic() + self.timeout
        request = Request(self.url, body, {"Content-Type": "application/json", **self.headers})
        reply = bytearray()
        with build_opener(_NoRedirects).open(request, timeout=self.timeout) as response:
            while chunk := response.read1(2**16):
                reply += chunk
                if len(reply) > MAX_REPLY_BYTES:
                    raise ValueError(f"the reply is longer than {MAX_REPLY_BYTES:,} bytes")
                if time.monotonic() > deadline:
                    raise TimeoutError
        return bytes(reply)


def _is_seconds(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value < math.inf


def _is_header_value(value: object) -> bool:
    return isinstance(value, str | int) and not {"\r", "\n"} & set(str(value))


def _read_reply(reply: bytes, price_list: str, skus: Sequence[str]) -> dict[str, list[Offer]]:
    data = read_json(reply)
    if not isinstance(products := data.get("offers") if isinstance(data, dict) else None, dict):
        raise ValueError("the reply is not an object with “offers” by SKU")
    answer, refused = {}, []
    for sku in (sku for sku in skus if sku in products):
        rows = products[sku]
        if not (isinstance(rows, list) and all(isinstance(row, dict) for row in rows)):
            refused.append(f"{sku}: Its offers are not a list of objects.")
            continue
        try:
            answer[sku] = [
                OfferData.model_validate({**row, "sku": sku}).as_offer(DEFAULT_UNIT) for row in rows
            ]
        except ValidationError as error:
            place, text = problems(error)[0]
            refused.append(f"{sku}: {show_path(place)}: {text}.")
    log_refused(price_list, refused)
    return answer
