"""What is sent to a webhook, and its signature."""

import json
import uuid
from datetime import UTC, datetime
from typing import Any, NamedTuple

import standardwebhooks

from catalog.numbers import counted
from pricing import models
from pricing.services.feed import Event

_CAUSES = {"change": "A change", "recalculation": "A recalculation", "date": "A start or end date"}


class Message(NamedTuple):
    """One request's content, which stays the same however often it is tried."""

    id: str
    body: str
    subject: str
    """What the delivery log calls it."""
    cursor: str | None
    """The place in the feed just after its event. A test has none."""


def event_message(event: Event, cursor: str) -> Message:
    data = event.as_json()
    return Message(event.id, _body("prices.changed", data["at"], data), _subject(data), cursor)


def trial_message(now: datetime) -> Message:
    """What “Send a test” sends."""
    moment = now.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    return Message(uuid.uuid4().hex, _body("test", moment, {}), "A test", None)


def signed_headers(webhook: models.Webhook, message: Message, now: datetime) -> dict[str, str]:
    """The headers for a try at `now`. For a while after it is replaced, the old secret signs too."""
    secrets = [webhook.secret]
    if webhook.old_secret_until and now < webhook.old_secret_until:
        secrets.append(webhook.old_secret)
    signatures = (standardwebhooks.Webhook(secret).sign(message.id, now, message.body) for secret in secrets)
    return {
        "Content-Type": "application/json",
        "User-Agent": "Tierbook",
        "webhook-id": message.id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": " ".join(signatures),
    }


def _body(kind: str, moment: str, data: dict[str, Any]) -> str:
    return json.dumps({"type": kind, "timestamp": moment, "data": data}, separators=(",", ":"))


def _subject(data: dict[str, Any]) -> str:
    """Such as “A change: 3 products, for 1 account and 2 customers”."""
    if data["cause"] == "restart":
        return "Start again: fetch every price"
    products = "all products" if data["skus"] is None else counted(len(data["skus"]), "product")
    named = (counted(len(data[f"{kind}s"]), kind) for kind in ("account", "customer") if data[f"{kind}s"])
    return f"{_CAUSES[data['cause']]}: {products}, for {' and '.join(named) or 'everyone'}"
