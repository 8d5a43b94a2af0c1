"""What administrators do to webhooks. Nothing here sends anything: it leaves word for the worker."""

import base64
import secrets
from datetime import datetime, timedelta

from django.db.models import F

from pricing import models

OLD_SECRET_TIME = timedelta(hours=24)


def add_webhook(webhook: models.Webhook, *, cursor: str) -> None:
    """Save a new webhook with a secret of its own. It is sent the events after `cursor`."""
    webhook.secret, webhook.cursor = _new_secret(), cursor
    webhook.save()


def replace_secret(webhook: models.Webhook, *, now: datetime) -> None:
    """Give it a new secret. The one before signs as well for a day, so that no message is refused."""
    _update(webhook, secret=_new_secret(), old_secret=F("secret"), old_secret_until=now + OLD_SECRET_TIME)


def ask_for_test(webhook: models.Webhook) -> None:
    _update(webhook, tests_asked=F("tests_asked") + 1)


def ask_for_retry(webhook: models.Webhook) -> None:
    """Have a failing webhook tried again at once."""
    _update(webhook, retries_asked=F("retries_asked") + 1)


def _update(webhook: models.Webhook, **values: object) -> None:
    models.Webhook.objects.filter(pk=webhook.pk).update(**values)
    webhook.refresh_from_db()


def _new_secret() -> str:
    return f"whsec_{base64.b64encode(secrets.token_bytes(32)).decode()}"
